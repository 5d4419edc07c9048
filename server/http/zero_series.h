// An alert on a counter's rise needs it to be there before it first rises. The metrics see to that
// themselves where there are no labels; this does where there are.
#ifndef SERVER_HTTP_ZERO_SERIES_H
#define SERVER_HTTP_ZERO_SERIES_H

// Starts a series at 0 for each value that a label is known to take.
void zero_series_start(void);

#endif
