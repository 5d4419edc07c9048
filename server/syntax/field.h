// A place in a request: a value, the pointer to it, and where its faults go.
//
// Reading never stops at a fault, so that one reply names them all. A getter returns true and sets
// its output if the value is given and sound. It adds a fault if the value is unsound, and does
// nothing if it is absent or null. So outputs start at their defaults:
//
//   field_positive(field_member(system, "step"), &spec->step);
#ifndef SERVER_SYNTAX_FIELD_H
#define SERVER_SYNTAX_FIELD_H

#include <jansson.h>
#include <stdint.h>

#include "base/memory.h"
#include "base/text.h"
#include "mabrrt.h"
#include "syntax/faults.h"
#include "syntax/warnings.h"

// The largest whole number that every JSON client reads exactly.
#define FIELD_MAX_INTEGER ((INT64_C(1) << 53) - 1)

// A list of names that ends in NULL.
#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

struct field {
  json_t *value;  // borrowed; NULL if absent
  struct faults *faults;
  struct warnings *warnings;    // may be NULL, and then they are dropped
  struct xml_trees *xml_trees;  // see xml.h; may be NULL
  bool in_query;
  char pointer[192];
};

struct field field_of_body(json_t *document, struct faults *faults);
struct field field_of_query(json_t *options, struct faults *faults);
struct field field_member(struct field object, const char *key);
struct field field_item(struct field list, size_t index);

// Walks along a pointer as far as the document goes, and one step more, to what is missing.
struct field field_follow(struct field root, const char *pointer);

// Walks along all of a pointer, to a field that may be absent.
struct field field_reach(struct field root, const char *pointer);

// The place at a pointer, which is already escaped, for a fault. Its value is not looked up.
struct field field_extend(struct field root, const char *pointer);

bool field_is_given(struct field field);
bool field_has(struct field object, const char *key);

// Adds a fault if the field is absent, and returns it.
struct field field_required(struct field field);

void field_fault(struct field field, const char *format, ...) PRINTF_LIKE(2, 3);

// The same at a place within the field's text.
void field_fault_at(struct field field, struct syntax_place place, const char *detail);

// The same, with the line and column before `message`.
void field_fault_in_text(struct field field, struct syntax_place place, const char *message);

// Adds a fault that suggests the nearest of `known`, which are each a `kind` of thing.
void field_unknown_name(struct field field, const char *kind, const char *name,
                        const char *const *known);

// Adds the library's error as a fault at its path below `root`.
void field_library_fault(struct field root, const mabrrt_error *error);

// The codes of the warnings that come of reading a problem.
enum field_warning {
  WARNING_FIELD_IGNORED,
  WARNING_LIMIT_IGNORED,
  WARNING_PAIRS_INFERRED,
  WARNING_SCENE_UNCLEAR,
  WARNING_START_MOVING,
  WARNING_GOAL_NARROWED,
};

extern const char *const field_warning_codes[];

// Of those that differ only in the indices of their pointers, the first stands for all.
void field_warn(struct field field, enum field_warning code, const char *format, ...)
    PRINTF_LIKE(3, 4);

// True for an object. Each key that is not in `known` is a fault; NULL allows all.
bool field_object(struct field field, const char *const *known);
bool field_list(struct field field, size_t max_count, size_t *count);
bool field_dictionary(struct field field, size_t max_count, size_t *count);  // any keys
bool field_boolean(struct field field, bool *boolean);
bool field_number(struct field field, double *number);
bool field_positive(struct field field, double *number);
bool field_non_negative(struct field field, double *number);
bool field_integer(struct field field, int64_t min, int64_t max, int64_t *integer);
bool field_string(struct field field, size_t max_length, const char **string);
const char *field_required_name(struct field field);  // of any length; NULL after a fault

// Text, which stays in the document; or a plain number, which is written into `arena`.
bool field_formula(struct field field, struct arena *arena, const char **formula);

// A list of those. NULL unless it is a list of at most `max_count`.
const char *const *field_formulas(struct field list, size_t max_count, struct arena *arena,
                                  size_t *count);

// The place of `name` among `names`. If it has none, that is a fault of the field, and it gives -1.
int field_find_name(struct field field, const char *kind, const char *name,
                    const char *const *names);

// One of `names`, which are each a `kind` of thing.
bool field_choice(struct field field, const char *kind, const char *const *names, int *index);

// A list of exactly `count` numbers.
bool field_numbers(struct field field, size_t count, double *numbers);

// [x, y, z, w], not all zeros.
bool field_quaternion(struct field field, double quaternion[4]);

// A list of 1 to MABRRT_MAX_DIMENSIONS numbers, copied into `arena`.
bool field_vector(struct field field, struct arena *arena, mabrrt_vector *vector);

// The same, or a number alone.
bool field_number_or_vector(struct field field, struct arena *arena, mabrrt_vector *vector);

// A list where null stands for `free_value`.
bool field_open_vector(struct field field, double free_value, struct arena *arena,
                       mabrrt_vector *vector);

// The fault that ends the reading once the thread's allowance is refused. No client sees it.
#define FIELD_WAS_STOPPED "the work was stopped"

// Asks `allowance_permits`, and adds that fault if the answer is no.
bool field_may_spend(struct field field, size_t bytes);

#endif
