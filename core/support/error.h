// Filling in a `mabrrt_error`, and the checks that every part of a spec needs. Each check returns
// true if all is well, so that they chain with &&.
#ifndef SUPPORT_ERROR_H
#define SUPPORT_ERROR_H

#include "mabrrt.h"

// No coordinate, size or speed may be larger, so that no product of them overflows.
#define LARGEST_NUMBER 1e12

// Both return false.
bool error_invalid(mabrrt_error *error, const char *field, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool error_no_resources(mabrrt_error *error, const char *what);

// Puts a parent's path in front of the error's field. Returns false.
bool error_within(mabrrt_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

bool require_range(double value, double low, double high, const char *field, mabrrt_error *error);
bool require_positive(double value, const char *field, mabrrt_error *error);
bool require_count(mabrrt_vector vector, size_t count, const char *field, mabrrt_error *error);

// `count` numbers, none beyond LARGEST_NUMBER.
bool require_vector(mabrrt_vector vector, size_t count, const char *field, mabrrt_error *error);

#endif
