// A picture of a job: its world, its rewards, what it learned, and its path.
#ifndef SERVER_PLOT_PLOT_H
#define SERVER_PLOT_PLOT_H

#include "replies/report.h"

// Adds an SVG document.
void plot_write(struct text *out, const struct report *report);

// About the memory that drawing this problem takes.
size_t plot_bytes(const struct problem *problem);

#endif
