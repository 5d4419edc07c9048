// What the library can plan for, as JSON.
#ifndef SERVER_FORMATS_CATALOGUE_H
#define SERVER_FORMATS_CATALOGUE_H

#include <jansson.h>

// The systems with their parameters, the costs, and each algorithm's default settings.
json_t *catalogue_to_json(void);

#endif
