// How many processors this process may use.
#ifndef SERVER_BASE_CPUS_H
#define SERVER_BASE_CPUS_H

// Those in its affinity mask, or its control group's quota rounded up, whichever is less.
int cpus_usable(void);

#endif
