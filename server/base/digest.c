#include "base/digest.h"

#include <gnutls/crypto.h>
#include <string.h>

#include "base/memory.h"

struct digest digest_of(const char *kind, const void *bytes, size_t length) {
  gnutls_hash_hd_t hash;
  memory_checked(gnutls_hash_init(&hash, GNUTLS_DIG_SHA256) == 0 ? hash : NULL);
  gnutls_hash(hash, kind, strlen(kind) + 1);
  gnutls_hash(hash, bytes, length);
  struct digest digest;
  gnutls_hash_deinit(hash, digest.bytes);
  return digest;
}

bool digest_equals(const struct digest *a, const struct digest *b) {
  return gnutls_memcmp(a->bytes, b->bytes, sizeof a->bytes) == 0;
}

uint64_t digest_number(struct digest digest) {
  uint64_t number = 0;
  for (size_t i = 0; i < sizeof number; i++) {
    number = number << 8 | digest.bytes[i];
  }
  return number >> 1;
}
