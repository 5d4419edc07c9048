// Decimal numbers to doubles and back, exactly as the C library gives them but many times sooner.
// Whole numbers of 128 bits suffice for the sizes that are usual; the library takes the rest.
#ifndef SERVER_BASE_DECIMAL_H
#define SERVER_BASE_DECIMAL_H

#include <stddef.h>

#define DECIMAL_SIZE 32

// Reads a sign, digits with a point, and an exponent, as `strtod` would. Returns their end, which
// is `string` if there is no number.
const char *decimal_read(const char *string, double *number);

// As "%.15g", or with 16 or 17 digits if it takes them to read the same again. Returns the length.
size_t decimal_write(double number, char out[DECIMAL_SIZE]);
size_t decimal_write_integer(long long integer, char out[DECIMAL_SIZE]);

#endif
