// Lists of what a user should know, though it stops nothing.
#ifndef SUPPORT_WARNINGS_H
#define SUPPORT_WARNINGS_H

#include "mabrrt.h"

typedef struct {
  size_t count;
  mabrrt_warning items[MABRRT_MAX_WARNINGS];
} warning_list;

mabrrt_warning warning_of(const char *code, const char *field, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// A full list keeps its earlier warnings. It takes nearly every cause at once to fill one.
void warnings_add(warning_list *list, mabrrt_warning warning);

// Copies as many as there is room for, and returns how many.
size_t warnings_copy(const warning_list *list, mabrrt_warning *out, size_t capacity);

#endif
