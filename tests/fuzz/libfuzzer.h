// What libFuzzer calls, and what it offers. It has no header for C.
#ifndef TESTS_FUZZ_LIBFUZZER_H
#define TESTS_FUZZ_LIBFUZZER_H

#include <stddef.h>
#include <stdint.h>

#ifdef NDEBUG
#error "the targets state their invariants with assert"
#endif

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

// Each returns the size of its result, or 0 to be asked again.
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed);
size_t LLVMFuzzerCustomCrossOver(const uint8_t *data, size_t size, const uint8_t *other,
                                 size_t other_size, uint8_t *out, size_t max_size, unsigned seed);

// Its own mutation of bytes.
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);

#endif
