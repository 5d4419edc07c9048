// Remembers the latest thousands of values of a slow function, by the bits of its arguments.
#ifndef SUPPORT_MEMO_H
#define SUPPORT_MEMO_H

#include <stddef.h>

typedef struct memo memo;

// Sizes are in numbers. NULL if there is no memory.
memo *memo_create(size_t key_size, size_t value_size);
void memo_destroy(memo *m);

// NULL if it has none. The value lasts until the next `memo_put`.
const double *memo_find(const memo *m, const double *key);

void memo_put(memo *m, const double *key, const double *value);

#endif
