// A message between daemons: a head in JSON, and sections of bytes. On the wire each of those
// follows its length, as 8 little-endian bytes.
#ifndef SERVER_FLEET_PARCEL_H
#define SERVER_FLEET_PARCEL_H

#include <jansson.h>

#include "base/text.h"

// Trajectories, clusters and improvements are packed as the store packs them.
enum section {
  SECTION_PROBLEM,
  SECTION_SOLUTION,
  SECTION_MISS,
  SECTION_CLUSTERS,
  SECTION_IMPROVEMENTS,
  SECTION_COUNT,
};

// Zeroed, it is empty. It owns its parts.
struct parcel {
  json_t *head;
  struct text sections[SECTION_COUNT];
};

void parcel_write(struct text *out, const struct parcel *parcel);

// False if the bytes are not a parcel. Free it in either case.
bool parcel_read(const struct text *bytes, struct parcel *parcel);

// A member of the head. What is absent reads as "", 0 or false.
const char *parcel_string(const struct parcel *parcel, const char *key);
double parcel_number(const struct parcel *parcel, const char *key);
size_t parcel_count(const struct parcel *parcel, const char *key);
bool parcel_flag(const struct parcel *parcel, const char *key);

void parcel_free(struct parcel *parcel);

#endif
