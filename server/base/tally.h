// An amount for each of a few clients. It takes no lock.
#ifndef SERVER_BASE_TALLY_H
#define SERVER_BASE_TALLY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// A zeroed tally is empty.
struct tally {
  struct tally_entry {
    uint64_t client;
    size_t amount;  // never 0
  } * entries;
  size_t count, capacity;
  size_t total;
};

size_t tally_of(const struct tally *tally, uint64_t client);
void tally_add(struct tally *tally, uint64_t client, size_t amount);
void tally_subtract(struct tally *tally, uint64_t client, size_t amount);

// The client with the most. The tally must not be empty.
uint64_t tally_leader(const struct tally *tally);

// Whether a client may have `amount` more of something that has a limit.
//
// Any one may take all of it. So that the others are not shut out then, a quarter more is kept in
// reserve for those who would hold at most a sixteenth.
bool tally_has_room(const struct tally *tally, uint64_t client, size_t amount, size_t limit);

void tally_free(struct tally *tally);

#endif
