// The functions that a formula may call. Each is one operation, or is built from a few.
#ifndef FORMULAS_FUNCTIONS_H
#define FORMULAS_FUNCTIONS_H

#include "formulas/graph.h"

typedef struct {
  const char *name;
  size_t arity;
  term (*build)(graph *g, const term *x);  // from its arguments
  operation op;                            // if there is no `build`
  bool takes_more;                         // f(a, b, c) is f(f(a, b), c)
} function;

// NULL past the last, and for an unknown name.
const function *function_at(size_t index);
const function *function_named(const char *name);

term function_call(graph *g, const function *f, const term arguments[MAX_ARGUMENTS]);

// Small whole powers become products, which are quicker and more exact.
term function_power(graph *g, term base, term exponent);

#endif
