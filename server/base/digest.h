// SHA-256, to tell things apart without keeping them.
#ifndef SERVER_BASE_DIGEST_H
#define SERVER_BASE_DIGEST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct digest {
  unsigned char bytes[32];
};

// Of a kind of thing and its bytes. Things of different kinds never share a digest.
struct digest digest_of(const char *kind, const void *bytes, size_t length);

// Takes the same time wherever they differ.
bool digest_equals(const struct digest *a, const struct digest *b);

// Its first 63 bits.
uint64_t digest_number(struct digest digest);

#endif
