// The quick readers against the libraries, on samples that are changed at random. Whatever a quick
// reader takes, the library must take to mean the same.
#include "maths/random.h"
#include "syntax/document.h"
#include "syntax/json_syntax.h"
#include "syntax/quick_json.h"
#include "syntax/quick_xml.h"
#include "syntax/quick_yaml.h"
#include "syntax/yaml_syntax.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
  ROUNDS = 100000,
  MOST_CHANGES = 3,
  TEXT_SIZE = 1024
};

// Returns whether the quick reader took the text.
typedef bool comparison(const char *text);

// Each change removes a few bytes, or puts in a piece, or does both.
static void compare_on_changes(comparison *compare, const char *sample, const char *const *pieces) {
  cr_assert(compare(sample));
  size_t piece_count = 0, taken = 0;
  while (pieces[piece_count]) {
    piece_count++;
  }
  rng random = {{1, 2, 3, 4}};
  for (int round = 0; round < ROUNDS; round++) {
    char text[TEXT_SIZE];
    memcpy(text, sample, strlen(sample) + 1);
    for (size_t left = 1 + rng_below(&random, MOST_CHANGES); left > 0; left--) {
      char *at = text + rng_below(&random, strlen(text) + 1);
      const char *rest = at + strnlen(at, rng_below(&random, 3));
      const char *piece = rng_below(&random, 4) ? pieces[rng_below(&random, piece_count)] : "";
      memmove(at + strlen(piece), rest, strlen(rest) + 1);
      memcpy(at, piece, strlen(piece));
    }
    taken += compare(text);
  }
  cr_assert(taken > ROUNDS / 50 && taken < ROUNDS / 2, "%zu were taken", taken);
}

static bool agree(const char *text, json_t *quick,
                  json_t *(*parse)(const char *, struct syntax_error *)) {
  if (!quick) {
    return false;
  }
  struct syntax_error error = {0};
  json_t *full = parse(text, &error);
  if (!json_equal(quick, full)) {
    cr_assert_fail("%s\n%s", error.message, text);
  }
  json_decref(quick);
  json_decref(full);
  return true;
}

static bool compare_json(const char *text) {
  return agree(text, quick_json_parse(text), json_syntax_parse);
}

static bool compare_yaml(const char *text) {
  return agree(text, quick_yaml_parse(text), yaml_syntax_parse);
}

Test(quick_readers, json_means_what_jansson_takes_it_for) {
  compare_on_changes(compare_json,
                     "{\"a\": [1, -0.5, 2e3, true, false, null, []], \"b\": {\"a\": {}, \"\": "
                     "\"x\\n\\\"\\u000a\"},\n\"ab\":0}",
                     NAMES(" ", "\n", ",", ":", "\"", "\\", "[", "]", "{", "}", "0", "9", ".", "-",
                           "+", "e", "a", "u", "\\u0000", "\\u007F", "\\u00e9", "e999", "\x7f"));
}

Test(quick_readers, yaml_means_what_libyaml_takes_it_for) {
  compare_on_changes(compare_yaml,
                     "a:\n  b: [1, -0.5, {a: true,\n    b: ''}, []]\n  c:\n  - a: \"x y\"\n    b: "
                     ".5\n  - - 1e3\n    - null\n\nb:\n    - a/b\n    - {}\nc:\n  d",
                     NAMES(" ", "  ", "\n", "\n  ", "\t", "\r", ",", ":", ": ", "- ", "-", "---",
                           "...", "\"", "'", "\\", "[", "]", "{", "}", "#", "a", "0", ".inf",
                           "a: ", "&", "?"));
}

Test(quick_readers, the_limits_hold_as_they_do_for_the_libraries) {
  syntax_limits = (struct syntax_size){.depth = 2, .values = 5, .objects = 1, .text_bytes = 100};
  cr_assert(compare_json("[[1, 2], {}]") && compare_yaml("a: [1, 2, 3]"));
  for (const char *const *text = NAMES("[[[]]]", "[1, 2, 3, 4, 5, 6]", "[{}, {}]"); *text; text++) {
    cr_assert(!quick_json_parse(*text) && !quick_yaml_parse(*text), "%s", *text);
  }
}

static bool are_equal(const struct xml_element *a, const struct xml_element *b) {
  if (!a || !b) {
    return a == b;
  }
  size_t i = 0;
  while (a->attributes[i] && b->attributes[i] && strcmp(a->attributes[i], b->attributes[i]) == 0) {
    i++;
  }
  return !a->attributes[i] && !b->attributes[i] && strcmp(a->name, b->name) == 0 &&
         a->place.line == b->place.line && a->place.column == b->place.column &&
         are_equal(a->first_child, b->first_child) && are_equal(a->next, b->next);
}

// An instruction after the root means nothing, but leaves the text to Expat.
static bool compare_xml(const char *text) {
  struct arena arena = {0};
  const struct xml_element *quick = quick_xml_parse(text, &arena);
  if (quick) {
    struct faults faults = {0};
    json_t *source = json_sprintf("%s<?rare?>", text);
    if (quick_xml_parse(json_string_value(source), &arena) ||
        !are_equal(quick, xml_parse(field_of_body(source, &faults), quick->name, &arena))) {
      cr_assert_fail("%s", text);
    }
    json_decref(source);
  }
  arena_free(&arena);
  return quick != NULL;
}

Test(quick_readers, xml_means_what_expat_takes_it_for) {
  compare_on_changes(compare_xml,
                     "<?xml version=\"1.0\"?>\r\n<!-- a - b -->\n<r a=\"1 2\" ab='\"'>\n\t<l "
                     "x:y=\"\"><o/>text</l><l\n a=\">\" /><!---->\n</r>\n",
                     NAMES(" ", "\n", "\r", "\t", "<", ">", "/", "=", "\"", "'", "-", "--", "!",
                           "?", "&", "&lt;", "]]>", "a", "1", ":", "<a/>", "<a>", "</a>",
                           "xacro:", "\x01"));
}

// The lengths cross the ends of words of eight bytes, and of the printer's pieces.
Test(quick_readers, printed_strings_read_back_the_same) {
  const char *const *pieces =
      NAMES("a", "bcdefghij", " ", "!", "#", "]", "\"", "\\", "\n", "\x1f", "\x7f", "\xc3\xa2");
  rng random = {{1, 2, 3, 4}};
  for (size_t length = 0; length < 1200; length++) {
    struct text string = {0}, printed = {0};
    text_add(&string, "");
    while (string.length < length) {
      text_add(&string, length % 7 == 0 ? "\n" : pieces[rng_below(&random, 12)]);
    }
    json_t *list = json_pack("[s]", string.bytes);
    json_syntax_print(&printed, list);
    json_t *read = json_loads(printed.bytes, 0, NULL);
    cr_assert(json_equal(list, read) && compare_json(printed.bytes), "%s", printed.bytes);
    json_decref(list);
    json_decref(read);
    text_free(&string);
    text_free(&printed);
  }
}

Test(quick_readers, a_text_that_is_not_ascii_is_still_decoded) {
  struct syntax_error error = {0};
  cr_assert(!document_parse_terminated("[1]\0[2]", 7, &error));
  cr_assert(!document_parse_terminated("[\"\xff\"]", 5, &error));
  json_t *marked = document_parse_terminated("\xEF\xBB\xBF[1]", 6, &error);
  cr_assert_eq(json_array_size(marked), 1);
  json_decref(marked);
}

Test(quick_readers, each_xml_text_of_a_request_is_parsed_once) {
  struct arena arena = {0};
  struct faults faults = {0};
  struct xml_trees trees = {0};
  json_t *texts = json_pack("[sss]", "<a/>", "<b/>", "<c/>");
  const struct field list = {.value = texts, .faults = &faults, .xml_trees = &trees};
  for (size_t i = 0; i < 3; i++) {
    const char *name = NAMES("a", "b", "c")[i];
    const struct xml_element *first = xml_parse(field_item(list, i), name, &arena);
    const struct xml_element *second = xml_parse(field_item(list, i), name, &arena);
    cr_assert(first && second && (first == second) == (i < COUNT_OF(trees.kept)));
  }
  cr_assert(!xml_parse(field_item(list, 0), "b", &arena) && faults.count == 1);
  json_decref(texts);
  xml_trees_free(&trees);
  faults_free(&faults);
  arena_free(&arena);
}
