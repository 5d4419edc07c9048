// Comparisons, and the words that join them.
#ifndef FORMULAS_LOGIC_H
#define FORMULAS_LOGIC_H

#include "formulas/graph.h"
#include "formulas/lexer.h"

// What some text stands for. An inequality also says by how much it is broken, or at most 0 where
// it holds, so that it can be a constraint and be checked to a tolerance.
typedef struct {
  term value;
  term excess;  // NO_TERM for anything else
} meaning;

meaning logic_compare(graph *g, token_kind comparison, term left, term right);

// Where `a` settles the matter, `b` may be NaN.
meaning logic_and(graph *g, meaning a, meaning b);
meaning logic_or(graph *g, meaning a, meaning b);
meaning logic_not(graph *g, meaning a);

#endif
