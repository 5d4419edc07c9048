// STL, a list of triangles in binary or in text. Normals, names and colours are passed over.
#ifndef SERVER_IMPORT_STL_H
#define SERVER_IMPORT_STL_H

#include "base/text.h"

// Counts the triangles of a file, and unless `corners` is NULL writes nine coordinates for each.
// Returns 0 after adding the reason to `error`.
size_t stl_read(const struct text *file, double *corners, struct text *error);

#endif
