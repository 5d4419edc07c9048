#include "common.h"
#include "support/order.h"

TestSuite(order, .timeout = 60);

Test(order, sorting_splitting_and_heaps_agree) {
  rng random = rng_create(1, 0);
  for (uint32_t count = 1; count <= 100; count++) {
    ranked sorted[100], split[100], heap[100];
    for (uint32_t i = 0; i < count; i++) {
      sorted[i] = split[i] = (ranked){(double)rng_below(&random, 10), i};
      heap_push(heap, i, sorted[i]);
    }
    order_sort(sorted, count);
    size_t place = rng_below(&random, count);
    order_split(split, count, place);
    cr_assert_eq(split[place].item, sorted[place].item);
    for (size_t i = 0; i < count; i++) {
      cr_assert(i == 0 || ranked_before(sorted[i - 1], sorted[i]));
      cr_assert_eq(ranked_before(split[i], split[place]), i < place);
      cr_assert_eq(heap[0].item, sorted[i].item);
      heap[0].key = INFINITY;
      heap_sink(heap, count);
    }
  }
}
