// Random bits from the kernel, for ids and seeds.
#ifndef SERVER_BASE_ENTROPY_H
#define SERVER_BASE_ENTROPY_H

#include <stdint.h>

#define ID_SIZE 33  // 128 bits in hexadecimal, and the NUL

uint64_t entropy_bits(void);
void entropy_id(char id[ID_SIZE]);

#endif
