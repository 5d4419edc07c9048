// The members of a `system` that the user declares: its states, controls, formulas and body.
#ifndef SERVER_IMPORT_PROBLEM_DECLARED_H
#define SERVER_IMPORT_PROBLEM_DECLARED_H

#include "syntax/field.h"

#define DECLARED_MEMBERS "states", "controls", "definitions", "constraints", "body"

// Reads DECLARED_MEMBERS, and any "integrator".
void problem_read_declared(struct field system, struct arena *scratch, mabrrt_system_spec *spec);

void problem_read_derivatives(struct field object, struct arena *scratch, mabrrt_system_spec *spec);

// `state_names` ends in NULL. It is NULL where only the library knows them.
void problem_read_body(struct field body, const char *const *state_names, struct arena *scratch,
                       mabrrt_body_spec *spec);

#endif
