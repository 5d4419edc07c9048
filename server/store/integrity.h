// Finding damage to the file's structure, and mending the kind that has lost nothing.
#ifndef SERVER_STORE_INTEGRITY_H
#define SERVER_STORE_INTEGRITY_H

#include "store/sql.h"

// Reads through the file. If only indexes are wrong, it makes them anew from their tables. Other
// damage it leaves as it is, and returns false after adding the reason to `error`.
bool integrity_ensure(struct sql_connection *connection, struct text *error);

#endif
