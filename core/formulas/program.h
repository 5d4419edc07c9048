// Formulas compiled to a straight list of instructions. A formula passes through these stages:
//
//   lexer.h, parser.h    text to operations, with the names of scope.h
//   graph.h              one graph for all formulas, with constants folded and repeats shared
//   program.c            the nodes that the results need, in order, each with a place for its value
//   interpreter.simd.c   runs the instructions on a batch of states
//   enclosures.simd.c    runs them on affine forms, to bound the results over sets of states
//
// There are no jumps: `if` computes both branches and selects, so all lanes run the same list.
#ifndef FORMULAS_PROGRAM_H
#define FORMULAS_PROGRAM_H

#include "formulas/graph.h"
#include "simd/instruction_set.h"
#include "support/batch.h"

#define MAX_SCRATCH_ROWS 1024

// Where values live. An instruction reads the caller's batches and writes its results in place.
typedef enum {
  STORAGE_STATES,
  STORAGE_CONTROLS,
  STORAGE_RESULTS,
  STORAGE_SCRATCH,
  STORAGE_CONSTANTS,  // a row is one register, which serves every state
  STORAGE_COUNT,
} storage_class;

typedef struct {
  uint16_t storage, row;
  uint16_t slot;  // its place when the rows of all classes are numbered together
} address;

typedef struct {
  operation op;
  address result, cosine;  // only OP_SIN has the second
  address arguments[MAX_ARGUMENTS];
  uint32_t run;  // the instructions from this one on that have its operation
  double share;  // of the step, where it advances
} instruction;

typedef struct program {
  instruction *instructions;
  size_t instruction_count;
  double *constants;                      // MAX_LANES copies of each
  size_t first_slots[STORAGE_COUNT + 1];  // of each class, and then how many there are
  size_t block;                           // the states that an instruction takes at a time
  size_t work;                            // for one state, in units of the work meter
  size_t bytes;
} program;

// Row i of the results will be `formulas[i]`. An error names `field`. Free the program even if
// this fails.
bool program_compile(program *p, const graph *g, const term *formulas, size_t count,
                     const char *field, mabrrt_error *error);
void program_free(program *p);

typedef struct program_input {
  batch states, controls;
  double step;
  const double *own_steps;  // in its place, for a single register of states
} program_input;

// What the interpreter makes of one operation.
double program_fold(operation op, const double arguments[MAX_ARGUMENTS]);

// Runs compiled formulas. The results must not overlap the input.
typedef void interpret_kernel(const program *p, const program_input *input, batch results,
                              size_t count);
SIMD_KERNEL(interpret);

// Bounds the results of formulas, for one register of sets of states. Each set is what lies within
// `errors` of centres + s x slopes, for any s from -1 to 1. A bound is NaN where none is known.
typedef struct {
  batch centres, slopes, errors;
} affine_states;
typedef void enclose_kernel(const program *p, const affine_states *states, size_t result_count,
                            batch low, batch high);
SIMD_KERNEL(enclose);

#endif
