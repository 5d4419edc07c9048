// A problem's `system`: built in, typed as equations, learned, a plug-in, a simulator, or a
// manipulator.
#ifndef SERVER_IMPORT_PROBLEM_SYSTEM_H
#define SERVER_IMPORT_PROBLEM_SYSTEM_H

#include "base/plugins.h"
#include "syntax/field.h"

// All of `spec` but its type points into `scratch` and the document.
void problem_read_system(struct field system, const struct plugins *plugins, struct arena *scratch,
                         mabrrt_system_spec *spec);

#endif
