#include "support/order.h"

static void swap(ranked *a, ranked *b) {
  ranked held = *a;
  *a = *b;
  *b = held;
}

// Moves a pivot to its sorted place, which it returns. The pivot's position is scrambled, so that
// no regular pattern in the keys is slow.
static size_t partition(ranked *list, size_t count) {
  uint64_t scrambled = (count + list[0].item + 1) * 0x9e3779b97f4a7c15U;
  swap(&list[(scrambled >> 32) * count >> 32], &list[count - 1]);
  ranked pivot = list[count - 1];
  size_t lower = 0;
  for (size_t i = 0; i + 1 < count; i++) {
    // Swapping every time spares a branch that no processor could predict.
    bool before = ranked_before(list[i], pivot);
    swap(&list[i], &list[lower]);
    lower += before;
  }
  swap(&list[lower], &list[count - 1]);
  return lower;
}

void order_sort(ranked *list, size_t count) {
  while (count > 1) {
    size_t pivot = partition(list, count);
    order_sort(list, pivot);
    list += pivot + 1;
    count -= pivot + 1;
  }
}

void order_split(ranked *list, size_t count, size_t place) {
  while (count > 1 && place < count) {
    size_t pivot = partition(list, count);
    if (place <= pivot) {
      count = pivot;
    } else {
      list += pivot + 1;
      count -= pivot + 1;
      place -= pivot + 1;
    }
  }
}

void heap_push(ranked *heap, size_t count, ranked entry) {
  size_t at = count;
  while (at > 0 && ranked_before(entry, heap[(at - 1) / 2])) {
    heap[at] = heap[(at - 1) / 2];
    at = (at - 1) / 2;
  }
  heap[at] = entry;
}

void heap_sink(ranked *heap, size_t count) {
  const ranked entry = heap[0];
  size_t at = 0;
  for (size_t child = 1; child < count; at = child, child = 2 * at + 1) {
    // No processor could predict which child is lower, so only a tie takes a branch.
    if (child + 1 < count) {
      const ranked left = heap[child], right = heap[child + 1];
      child += right.key < left.key;
      if (__builtin_expect(right.key == left.key, 0)) {
        child += right.item < left.item;
      }
    }
    if (!ranked_before(heap[child], entry)) {
      break;
    }
    heap[at] = heap[child];
  }
  heap[at] = entry;
}

ranked heap_pop(ranked *heap, size_t count) {
  const ranked lowest = heap[0];
  heap[0] = heap[count - 1];
  heap_sink(heap, count - 1);
  return lowest;
}
