// A message between daemons: a head in JSON, and sections of bytes. On the wire each of those
// follows its length, as 8 little-endian bytes.
#ifndef SERVER_FLEET_MESSAGE_H
#define SERVER_FLEET_MESSAGE_H

#include <jansson.h>

#include "base/text.h"

// All but the first are packed as the store packs them.
enum section {
  SECTION_PROBLEM,  // JSON: a query, a scene or a whole problem
  SECTION_SOLUTION,
  SECTION_MISS,
  SECTION_CLUSTERS,
  SECTION_IMPROVEMENTS,
  SECTION_FAMILIES,  // the first release neither sends nor reads this, or those after it
  SECTION_LESSONS,   // each after its length
  SECTION_COUNT,
};

// Zeroed, it is empty. It owns its parts.
struct message {
  json_t *head;
  struct text sections[SECTION_COUNT];
};

void message_write(struct text *out, const struct message *message);

// False if the bytes are not a message. Free it in either case.
bool message_read(const struct text *bytes, struct message *message);

// Adds a part after its length. The second takes one from `offset` on, and moves that past it.
void message_put_part(struct text *out, const struct text *part);
bool message_take_part(const struct text *bytes, size_t *offset, struct text *part);

// A member of the head. What is absent reads as "", 0 or false.
const char *message_string(const struct message *message, const char *key);
double message_number(const struct message *message, const char *key);
size_t message_count(const struct message *message, const char *key);
bool message_flag(const struct message *message, const char *key);

void message_free(struct message *message);

#endif
