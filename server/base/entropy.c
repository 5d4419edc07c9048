#include "base/entropy.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

uint64_t entropy_bits(void) {
  uint64_t bits;
  if (getentropy(&bits, sizeof bits) != 0) {
    perror("mabrrtd: getentropy");
    abort();  // better than ids that can be guessed
  }
  return bits;
}

void entropy_id(char id[ID_SIZE]) {
  snprintf(id, ID_SIZE, "%016" PRIx64 "%016" PRIx64, entropy_bits(), entropy_bits());
}
