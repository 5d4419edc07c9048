// The most memory that the process may have, and how near to that it is.
#ifndef SERVER_BASE_MEMORY_LIMIT_H
#define SERVER_BASE_MEMORY_LIMIT_H

#include <stdbool.h>
#include <stddef.h>

// Reads the limits of the control groups and of `setrlimit`, and tunes the allocator to them. `own`
// is the operator's limit, or 0. Call it before any thread starts.
void memory_limit_init(size_t own);

// The least of them, or SIZE_MAX.
size_t memory_limit(void);

// Whether the process, with `more` bytes, would be within this share of each limit. It is measured,
// which takes some microseconds.
bool memory_limit_has_room(size_t more, double share);

#endif
