#include "fleet/message.h"

#include <string.h>

#include "syntax/json_syntax.h"

void message_put_part(struct text *out, const struct text *part) {
  uint64_t length = part->length;
  text_append(out, (const char *)&length, sizeof length);
  text_append(out, part->bytes, part->length);
}

void message_write(struct text *out, const struct message *message) {
  struct text head = {0};
  json_syntax_print(&head, message->head);
  message_put_part(out, &head);
  text_free(&head);
  for (size_t i = 0; i < SECTION_COUNT; i++) {
    message_put_part(out, &message->sections[i]);
  }
}

bool message_take_part(const struct text *bytes, size_t *offset, struct text *part) {
  uint64_t length;
  if (bytes->length - *offset < sizeof length) {
    return false;
  }
  memcpy(&length, bytes->bytes + *offset, sizeof length);
  *offset += sizeof length;
  if (bytes->length - *offset < length) {
    return false;
  }
  text_append(part, bytes->bytes + *offset, length);
  *offset += length;
  return true;
}

bool message_read(const struct text *bytes, struct message *message) {
  *message = (struct message){0};
  struct text head = {0};
  size_t offset = 0;
  bool is_whole = message_take_part(bytes, &offset, &head);
  for (size_t i = 0; is_whole && i < SECTION_COUNT; i++) {
    is_whole = (i >= SECTION_FAMILIES && offset == bytes->length) ||
               message_take_part(bytes, &offset, &message->sections[i]);
  }
  message->head = is_whole ? json_syntax_parse_own(head.bytes) : NULL;
  text_free(&head);
  return json_is_object(message->head);
}

const char *message_string(const struct message *message, const char *key) {
  const char *string = json_string_value(json_object_get(message->head, key));
  return string ? string : "";
}

double message_number(const struct message *message, const char *key) {
  return json_number_value(json_object_get(message->head, key));
}

size_t message_count(const struct message *message, const char *key) {
  double number = message_number(message, key);
  return number >= 0 && number < 0x1p63 ? (size_t)number : 0;
}

bool message_flag(const struct message *message, const char *key) {
  return json_is_true(json_object_get(message->head, key));
}

void message_free(struct message *message) {
  json_decref(message->head);
  for (size_t i = 0; i < SECTION_COUNT; i++) {
    text_free(&message->sections[i]);
  }
  *message = (struct message){0};
}
