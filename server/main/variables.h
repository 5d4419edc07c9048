// Environment variables that look like ours, but are not.
#ifndef SERVER_MAIN_VARIABLES_H
#define SERVER_MAIN_VARIABLES_H

// Logs a warning for each that starts with MABRRT_ and means nothing. It never logs a value.
void variables_warn_of_unknown(void);

#endif
