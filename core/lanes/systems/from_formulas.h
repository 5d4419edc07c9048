// The robots whose dynamics come with the problem.
#ifndef SYSTEMS_FROM_FORMULAS_H
#define SYSTEMS_FROM_FORMULAS_H

#define EACH_FORMULA_SYSTEM(X) X(equations) X(network)

#endif
