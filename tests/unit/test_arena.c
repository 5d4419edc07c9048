#include "common.h"

static arena spare;

static void tear_down(void) {
  arena_close(&spare);
}

TestSuite(arena, .fini = tear_down, .timeout = 60);

// Borrows room for some arrays, which must be zeroed. Dirties the start of each and a byte further
// on, gives them back, and returns where they were.
static const char *use(size_t arrays, size_t size, size_t dirtied) {
  arena a = {0};
  for (size_t i = 0; i < arrays; i++) {
    arena_take(&a, size, 1);
  }
  cr_assert(arena_borrow(&a, &spare));
  for (size_t i = 0; i < arrays; i++) {
    char *array = arena_take(&a, size, 1);
    cr_assert(array[0] == 0 && memcmp(array, array + 1, size - 1) == 0, "array %zu is dirty", i);
    memset(array, 0xff, dirtied);
    array[size - 1] = 1;
  }
  const char *place = a.memory;
  arena_give_back(&a, &spare);
  return place;
}

Test(arena, memory_that_was_given_back_is_used_again_and_is_zeroed_for_any_layout) {
  const char *first = use(3, 300000, 200000);
  cr_assert_eq(spare.memory, first);
  cr_assert_eq(use(7, 100001, 10), first);
  cr_assert_eq(use(1000, 700, 700), first);
  cr_assert_eq(use(3, 300000, 0), first);
}

Test(arena, a_spare_that_is_too_small_is_replaced) {
  use(1, 1000, 1000);
  use(2, 10 << 20, 10 << 20);
  use(2, 10 << 20, 0);
  cr_assert_geq(spare.size, 20 << 20);
}
