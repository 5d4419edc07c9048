#include "fleet/lesson_messages.h"

#include "syntax/json_syntax.h"

// 0, which no lesson has, unless it is a key.
static uint64_t key_at(json_t *keys, size_t index) {
  double number = json_number_value(json_array_get(keys, index));
  return number > 0 && number <= 0x1p53 ? (uint64_t)number : 0;
}

// ---- For an API node ----------------------------------------------------------------------------

void assignment_add_lessons(struct message *assignment, const char *problem_id,
                            const struct lessons *lessons) {
  json_t *keys = json_array();
  for (size_t i = 0; i < lessons->count; i++) {
    json_array_append_new(keys, json_from_count(lessons->items[i]->key));
  }
  json_put(assignment->head, "problem_id", json_string(problem_id));
  json_put(assignment->head, "lessons", keys);
}

// Each lesson is a byte for its kind, and then a part.
void lessons_answer(const struct message *question, const struct lessons *lessons,
                    struct message *answer) {
  struct text *out = &answer->sections[SECTION_LESSONS];
  json_t *keys = json_object_get(question->head, "keys");
  for (size_t i = 0; i < json_array_size(keys); i++) {
    const struct lesson *lesson = lessons_find(lessons, key_at(keys, i));
    if (!lesson || (i > 0 && lesson->key <= key_at(keys, i - 1))) {
      text_free(out);
      return;
    }
    text_append(out, &(char){(char)lesson->kind}, 1);
    message_put_part(out, &lesson->packed);
  }
}

// ---- For a worker -------------------------------------------------------------------------------

const char *assignment_problem_id(const struct message *assignment) {
  return message_string(assignment, "problem_id");
}

static bool fetch_lacking(json_t *keys, const struct lessons *known, lesson_fetcher *fetch,
                          void *context, struct text *out) {
  json_t *lacking = json_array();
  for (size_t i = 0; i < json_array_size(keys); i++) {
    if (!lessons_find(known, key_at(keys, i))) {
      json_array_append_new(lacking, json_from_count(key_at(keys, i)));
    }
  }
  if (json_array_size(lacking) == 0) {
    json_decref(lacking);
    return true;
  }
  struct message question = {.head = json_pack("{ssso}", "call", "lessons", "keys", lacking)};
  return fetch(context, &question, out);
}

// NULL if the bytes are no lesson.
static struct lesson *take_lesson(const struct text *bytes, size_t *offset, uint64_t key) {
  if (*offset == bytes->length) {
    return NULL;
  }
  enum lesson_kind kind =
      bytes->bytes[(*offset)++] == LESSON_MOTION ? LESSON_MOTION : LESSON_EXECUTION;
  struct text packed = {0};
  return message_take_part(bytes, offset, &packed) ? lesson_create(kind, key, &packed) : NULL;
}

bool assignment_read_lessons(const struct message *assignment, struct lessons *lessons,
                             lesson_fetcher *fetch, void *context) {
  json_t *keys = json_object_get(assignment->head, "lessons");
  struct text fetched = {0};
  struct lessons ours = {0};
  bool is_whole = fetch_lacking(keys, lessons, fetch, context, &fetched);
  for (size_t i = 0, offset = 0; is_whole && i < json_array_size(keys); i++) {
    const uint64_t key = key_at(keys, i);
    struct lesson *known = lessons_find(lessons, key);
    struct lesson *lesson = known ? lesson_retain(known) : take_lesson(&fetched, &offset, key);
    is_whole = lesson && (i == 0 || key > key_at(keys, i - 1));
    if (is_whole) {
      lessons_add(&ours, lesson);
    }
    lesson_release(lesson);
  }
  text_free(&fetched);
  lessons_free(is_whole ? lessons : &ours);
  if (is_whole) {
    *lessons = ours;
  }
  return is_whole;
}
