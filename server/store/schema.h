// The store's tables, and how a file of an earlier version gets them.
#ifndef SERVER_STORE_SCHEMA_H
#define SERVER_STORE_SCHEMA_H

#include "store/sql.h"

// Whether the file is empty, or a store of a version that we know. It writes nothing. Returns false
// after adding the reason to `error`.
bool schema_check(struct sql_connection *connection, bool *is_latest, struct text *error);

// Brings it to the latest version.
void schema_upgrade(struct transaction *writing);

#endif
