#include "syntax/array.h"

#include <math.h>

// ---- The shape ----------------------------------------------------------------------------------

static bool read_packed_shape(struct array *array) {
  struct field shape = field_required(field_member(array->field, "shape"));
  size_t rank;
  if (!field_list(shape, SIZE_MAX, &rank)) {
    return false;
  }
  if (rank != array->rules.rank) {
    field_fault(shape, "must be %s", array->rules.rank == 1 ? "[length]" : "[rows, columns]");
    return false;
  }
  int64_t sizes[2] = {1, 1};
  for (size_t i = 0; i < rank; i++) {
    if (!field_integer(field_required(field_item(shape, i)), 1, MABRRT_MAX_MAP_CELLS, &sizes[i])) {
      return false;
    }
  }
  array->rows = rank == 1 ? 1 : (size_t)sizes[0];
  array->columns = (size_t)sizes[rank == 1 ? 0 : 1];
  return true;
}

static bool read_length(struct field list, size_t *length) {
  if (!field_list(field_required(list), SIZE_MAX, length)) {
    return false;
  }
  if (*length == 0) {
    field_fault(list, "must not be empty");
  }
  return *length > 0;
}

static bool read_listed_shape(struct array *array) {
  if (array->rules.rank == 1) {
    array->rows = 1;
    return read_length(array->field, &array->columns);
  }
  if (!read_length(array->field, &array->rows) ||
      !read_length(field_item(array->field, 0), &array->columns)) {
    return false;
  }
  for (size_t i = 1; i < array->rows; i++) {
    struct field row = field_item(array->field, i);
    size_t length;
    if (!read_length(row, &length)) {
      return false;
    }
    if (length != array->columns) {
      field_fault(row, "has %zu entries, but the first row has %zu", length, array->columns);
      return false;
    }
  }
  return true;
}

bool array_open(struct array *array, struct field field, struct array_rules rules) {
  *array = (struct array){.field = field, .rules = rules};
  bool is_packed =
      json_is_object(field.value) && field_object(field, NAMES("shape", PACKED_MEMBERS));
  if (!field_is_given(field) || !(is_packed ? read_packed_shape : read_listed_shape)(array)) {
    return false;
  }
  size_t count = array->rows * array->columns;
  if (count > rules.max_count) {
    field_fault(is_packed ? field_member(field, "shape") : field,
                "makes %zu numbers, and there is room for %zu", count, rules.max_count);
    return false;
  }
  // Readers keep each number in one to eight bytes.
  if (!field_may_spend(field, count * sizeof(float))) {
    return false;
  }
  array->packed = is_packed ? packed_open(field, count, rules.truth) : NULL;
  return !is_packed || array->packed;
}

void array_close(struct array *array) {
  packed_close(array->packed);
  array->packed = NULL;
}

// ---- The numbers --------------------------------------------------------------------------------

static struct field listed_field(const struct array *array, size_t index) {
  struct field row =
      array->rules.rank == 1 ? array->field : field_item(array->field, index / array->columns);
  return field_item(row, index % array->columns);
}

// A field is slow to make, so only a value that is not a number gets one.
static bool take_listed(const struct array *array, size_t index, double *number) {
  json_t *list = array->field.value;
  json_t *row = array->rules.rank == 1 ? list : json_array_get(list, index / array->columns);
  json_t *value = json_array_get(row, index % array->columns);
  *number = json_is_null(value)   ? NAN
            : json_is_true(value) ? array->rules.truth
                                  : json_number_value(value);
  return json_is_number(value) || json_is_null(value) || json_is_boolean(value) ||
         field_number(listed_field(array, index), number);
}

bool array_next(struct array *array, double *number) {
  size_t left = array->rows * array->columns - array->taken;
  size_t slot = array->taken % PACKED_MAX_TAKEN;
  if (left == 0 || (slot == 0 && !field_may_spend(array->field, 0))) {
    return false;
  }
  if (!array->packed) {
    if (!take_listed(array, array->taken, &array->batch[slot])) {
      return false;
    }
  } else if (slot == 0 && !packed_take(array->packed, array->batch,
                                       left < PACKED_MAX_TAKEN ? left : PACKED_MAX_TAKEN)) {
    return false;
  }
  *number = array->batch[slot];
  array->taken++;
  return true;
}

void array_refuse(const struct array *array, const char *expected) {
  size_t index = array->taken - 1;
  if (array->packed) {
    field_fault(array->field, "has %g in row %zu, column %zu; each number must be %s",
                array->batch[index % PACKED_MAX_TAKEN], index / array->columns,
                index % array->columns, expected);
  } else {
    field_fault(listed_field(array, index), "must be %s", expected);
  }
}

mabrrt_vector array_take_all(struct array *array, struct arena *arena) {
  size_t count = array->rows * array->columns;
  double *numbers = arena_zeroed(arena, count, sizeof *numbers);
  for (size_t i = 0; array_next(array, &numbers[i]); i++) {
    if (!isfinite(numbers[i])) {
      array_refuse(array, "a finite number");
      break;
    }
  }
  array_close(array);
  return (mabrrt_vector){numbers, count};
}
