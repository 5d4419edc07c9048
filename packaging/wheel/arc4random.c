// Expat salts its hashes with this. glibc has it only from 2.36, which Ubuntu 22.04 lacks.
#include <stdlib.h>
#include <sys/random.h>

void arc4random_buf(void *buffer, size_t size) {
  if (getentropy(buffer, size) != 0) {
    abort();
  }
}
