// A picture of a job: its world, its rewards, what it learned, and its path.
#ifndef SERVER_PLOT_PLOT_H
#define SERVER_PLOT_PLOT_H

#include "replies/report.h"

// Adds an SVG document. `faults` hear of a plug-in or simulator that fails.
void plot_write(struct text *out, const struct report *report, struct faults *faults);

// About the memory that drawing this problem takes.
size_t plot_bytes(const struct problem *problem);

#endif
