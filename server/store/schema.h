// The store's tables, and how a file of an earlier version gets them.
#ifndef SERVER_STORE_SCHEMA_H
#define SERVER_STORE_SCHEMA_H

#include "store/sql.h"

// Both return false after adding the reason to `error`.

// Whether the file is empty, or a sound store of a version that we know. It writes nothing.
bool schema_check(struct sql_connection *connection, struct text *error);

// Brings it to the latest version, all at once or not at all.
bool schema_upgrade(struct sql_connection *connection, struct text *error);

#endif
