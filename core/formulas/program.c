// The compiler's back end. A node comes after its arguments, so three passes over the graph do:
//
//   1. Backwards: count the uses of each node that the results depend on.
//   2. Backwards: fuse nodes that are used once into their users, and count the reads of the rest.
//   3. Forwards: emit an instruction for each. Its value takes a row of scratch, which is freed
//      at its last read, so that a long formula still fits in the cache. Nearby instructions are
//      reordered into runs of one operation, which the interpreter need only choose once.
//
// That is linear-scan register allocation (Poletto and Sarkar, "Linear Scan Register Allocation",
// 1999) with no spilling: a program that needs more than MAX_SCRATCH_ROWS is refused.
#include "formulas/program.h"

#include "support/error.h"
#include "support/numbers.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum {
  CACHED_NUMBERS = 3072,  // of scratch: 24 kB, which leaves room in a first-level cache of 32 kB
  LARGEST_BLOCK = 128,    // states; by then decoding an instruction costs little for each
  // The nodes among which instructions are reordered. More give longer runs, and take more scratch.
  REORDERED_NODES = 96,
  SERIES_WORK = 6,  // of a function that sums a series, where plain arithmetic takes 1
};

typedef struct {
  bool is_needed, is_placed, is_computed;
  uint8_t uses;    // 2 stands for any more
  uint32_t reads;  // that are still to come
  operation op;    // after fusing
  term arguments[MAX_ARGUMENTS];
  address address;
} node_allocation;

typedef struct {
  const graph *graph;
  program *program;
  size_t constant_count;
  size_t row_count;  // of scratch, in use or spare
  size_t spare_count;
  uint16_t spare_rows[MAX_SCRATCH_ROWS];
  node_allocation values[];  // for each node
} compiler;

static void count_uses(compiler *c, const term *formulas, size_t count) {
  for (size_t i = 0; i < count; i++) {
    c->values[formulas[i]].uses = 2;
  }
  for (term t = c->graph->last; t != NO_TERM; t--) {
    const graph_node *node = &c->graph->nodes[t];
    for (size_t i = 0; c->values[t].uses > 0 && i < operation_arity(node->op); i++) {
      uint8_t *uses = &c->values[node->arguments[i]].uses;
      *uses = *uses == 0 ? 1 : 2;
    }
  }
}

// Chooses a node's operation and arguments, taking in an argument that nothing else uses.
static void fuse(compiler *c, term t) {
  const graph_node *node = &c->graph->nodes[t];
  node_allocation *v = &c->values[t];
  v->op = node->op;
  memcpy(v->arguments, node->arguments, sizeof v->arguments);
  const bool commutes = node->op == OP_ADD || node->op == OP_MULTIPLY;
  for (size_t i = 0; i < COUNT_OF(FUSIONS); i++) {
    for (size_t side = 0; side < 2 && FUSIONS[i].outer == node->op; side++) {
      const graph_node *inner = &c->graph->nodes[node->arguments[side]];
      if (inner->op == FUSIONS[i].inner && c->values[node->arguments[side]].uses == 1 &&
          (commutes || FUSIONS[i].is_reversed == side)) {
        v->op = (operation)(FIRST_FUSED + i);
        memcpy(v->arguments, inner->arguments, sizeof v->arguments);
        v->arguments[2] = node->arguments[1 - side];
        return;
      }
    }
  }
}

// Finds what the formulas depend on, and makes room for it.
static bool mark_needed(compiler *c, const term *formulas, size_t count) {
  count_uses(c, formulas, count);
  for (size_t i = 0; i < count; i++) {
    c->values[formulas[i]].is_needed = true;
  }
  size_t instructions = count + 1, constants = 1;
  for (term t = c->graph->last; t != NO_TERM; t--) {
    const graph_node *node = &c->graph->nodes[t];
    if (!c->values[t].is_needed) {
      continue;
    }
    if (node->op == OP_COS) {
      c->values[t - 1].is_needed = true;
      continue;
    }
    *(node->op == OP_CONSTANT ? &constants : &instructions) += 1;
    fuse(c, t);
    for (size_t i = 0; i < operation_arity(c->values[t].op); i++) {
      node_allocation *argument = &c->values[c->values[t].arguments[i]];
      argument->is_needed = true;
      argument->reads++;
    }
  }
  program *p = c->program;
  p->instructions = calloc(instructions, sizeof(instruction));
  p->constants = calloc(constants * MAX_LANES, sizeof(double));
  p->bytes = instructions * sizeof(instruction) + constants * MAX_LANES * sizeof(double);
  return p->instructions && p->constants;
}

static address leaf_address(compiler *c, const graph_node *node) {
  if (node->op != OP_CONSTANT) {
    return (address){node->op == OP_STATE ? STORAGE_STATES : STORAGE_CONTROLS,
                     .row = (uint16_t)node->number};
  }
  for (size_t lane = 0; lane < MAX_LANES; lane++) {
    c->program->constants[c->constant_count * MAX_LANES + lane] = node->number;
  }
  return (address){STORAGE_CONSTANTS, .row = (uint16_t)c->constant_count++};
}

static address place(compiler *c, node_allocation *v) {
  if (!v->is_placed) {
    uint16_t row = c->spare_count > 0 ? c->spare_rows[--c->spare_count] : (uint16_t)c->row_count++;
    v->address = (address){STORAGE_SCRATCH, .row = row};
    v->is_placed = true;
  }
  return v->address;
}

static void release_if_done(compiler *c, node_allocation *v) {
  if (v->is_placed && v->address.storage == STORAGE_SCRATCH && v->reads == 0 &&
      c->spare_count < MAX_SCRATCH_ROWS) {
    c->spare_rows[c->spare_count++] = v->address.row;
    v->is_placed = false;
  }
}

static size_t work_of(operation op) {
  bool is_series = (op >= OP_SIN && op <= OP_TANH) || op == OP_ATAN2;
  return op == OP_POWER ? 2 * SERIES_WORK : is_series ? SERIES_WORK : 1;
}

static void emit(compiler *c, instruction next) {
  c->program->instructions[c->program->instruction_count++] = next;
  c->program->work += work_of(next.op);
}

// An instruction reads before it writes, so its result may take the row of an argument.
static void emit_operation(compiler *c, term t) {
  const node_allocation *node = &c->values[t];
  instruction next = {.op = node->op, .share = c->graph->nodes[t].number};
  for (size_t i = 0; i < operation_arity(node->op); i++) {
    next.arguments[i] = c->values[node->arguments[i]].address;
    c->values[node->arguments[i]].reads--;
    release_if_done(c, &c->values[node->arguments[i]]);
  }
  next.result = place(c, &c->values[t]);
  if (node->op == OP_SIN) {
    next.cosine = place(c, &c->values[t + 1]);
    release_if_done(c, &c->values[t]);
    release_if_done(c, &c->values[t + 1]);
    c->values[t + 1].is_computed = true;
  }
  c->values[t].is_computed = true;
  emit(c, next);
}

static bool is_waiting(const compiler *c, size_t t) {
  return c->values[t].is_needed && !c->values[t].is_computed && c->graph->nodes[t].op != OP_COS;
}

static bool is_ready(const compiler *c, size_t t) {
  const node_allocation *v = &c->values[t];
  bool ready = is_waiting(c, t);
  for (size_t i = 0; ready && i < operation_arity(v->op); i++) {
    ready = c->values[v->arguments[i]].is_computed;
  }
  return ready;
}

// Among some nodes, emits those of the operation that most are ready for.
static void emit_run(compiler *c, size_t first, size_t end) {
  size_t counts[OPERATION_COUNT] = {0};
  operation best = c->values[first].op;
  for (size_t t = first; t < end; t++) {
    if (is_ready(c, t) && ++counts[c->values[t].op] > counts[best]) {
      best = c->values[t].op;
    }
  }
  for (size_t t = first; t < end; t++) {
    if (c->values[t].op == best && is_ready(c, t)) {
      emit_operation(c, (term)t);
    }
  }
}

static void emit_all(compiler *c, const term *formulas, size_t count, size_t reordered) {
  const graph *g = c->graph;
  for (size_t i = 0; i < count; i++) {
    c->values[formulas[i]].address = (address){STORAGE_RESULTS, .row = (uint16_t)i};
    c->values[formulas[i]].is_placed = true;
  }
  for (term t = 1; t <= g->last; t++) {
    if (c->values[t].is_needed && operation_arity(g->nodes[t].op) == 0) {
      c->values[t].address = leaf_address(c, &g->nodes[t]);
      c->values[t].is_computed = true;
    }
  }
  for (size_t t = 1; t <= g->last; t++) {
    while (is_waiting(c, t)) {
      emit_run(c, t, min_size(t + reordered, g->last + 1U));
    }
  }

  // A result that is an input, a constant or another result has yet to be written.
  for (size_t i = 0; i < count; i++) {
    address from = c->values[formulas[i]].address;
    if (from.storage != STORAGE_RESULTS || from.row != i) {
      emit(c, (instruction){OP_COPY, .result = {STORAGE_RESULTS, .row = (uint16_t)i},
                            .arguments = {from}});
    }
  }
}

static void visit_addresses(program *p, void (*visit)(size_t *first_slots, address *a)) {
  for (instruction *in = p->instructions; in < p->instructions + p->instruction_count; in++) {
    visit(p->first_slots, &in->result);
    if (in->op == OP_SIN) {
      visit(p->first_slots, &in->cosine);
    }
    for (size_t i = 0; i < operation_arity(in->op); i++) {
      visit(p->first_slots, &in->arguments[i]);
    }
  }
}

static void count_row(size_t *first_slots, address *a) {
  first_slots[a->storage + 1] = max_size(first_slots[a->storage + 1], a->row + 1U);
}

static void set_slot(size_t *first_slots, address *a) {
  a->slot = (uint16_t)(first_slots[a->storage] + a->row);
}

static void number_slots(program *p) {
  visit_addresses(p, count_row);
  for (size_t i = 0; i < STORAGE_COUNT; i++) {
    p->first_slots[i + 1] += p->first_slots[i];
  }
  visit_addresses(p, set_slot);
}

static void count_runs(program *p) {
  for (size_t i = p->instruction_count; i-- > 0;) {
    instruction *in = &p->instructions[i];
    in->run = 1 + (i + 1 < p->instruction_count && in[1].op == in->op ? in[1].run : 0);
  }
}

// Returns the rows of scratch that the program takes, or 0 if there is no memory.
static size_t compile(program *p, const graph *g, const term *formulas, size_t count,
                      size_t reordered) {
  *p = (program){0};
  compiler *c = calloc(1, sizeof *c + (g->last + 1U) * sizeof *c->values);
  if (c) {
    c->graph = g;
    c->program = p;
  }
  if (!c || !mark_needed(c, formulas, count)) {
    free(c);
    return 0;
  }
  emit_all(c, formulas, count, reordered);
  count_runs(p);
  number_slots(p);
  size_t rows = max_size(c->row_count, 1);
  free(c);
  return rows;
}

bool program_compile(program *p, const graph *g, const term *formulas, size_t count,
                     const char *field, mabrrt_error *error) {
  size_t rows = compile(p, g, formulas, count, REORDERED_NODES);
  if (rows > MAX_SCRATCH_ROWS) {  // it may still fit in its own order
    program_free(p);
    rows = compile(p, g, formulas, count, 1);
  }
  if (rows == 0) {
    return error_no_resources(error, "memory");
  }

  // Rows of an odd number of cache lines do not compete for the same places in the cache.
  p->block = min_size(round_up(CACHED_NUMBERS / rows, MAX_LANES), LARGEST_BLOCK) | MAX_LANES;
  assert(rows > MAX_SCRATCH_ROWS || rows * p->block <= (size_t)MAX_SCRATCH_ROWS * MAX_LANES);
  return rows <= MAX_SCRATCH_ROWS ||
         error_invalid(error, field, "must keep %zu intermediate values at once; the most is %d",
                       rows, MAX_SCRATCH_ROWS);
}

void program_free(program *p) {
  free(p->instructions);
  free(p->constants);
}

double program_fold(operation op, const double arguments[MAX_ARGUMENTS]) {
  instruction only = {.op = op == OP_COS ? OP_SIN : op,
                      .result = {STORAGE_RESULTS, .row = 0},
                      .cosine = {STORAGE_RESULTS, .row = 1}};
  for (uint16_t i = 0; i < MAX_ARGUMENTS; i++) {
    only.arguments[i] = (address){STORAGE_STATES, .row = i};
  }
  program p = {.instructions = &only, .instruction_count = 1, .block = MAX_LANES};
  count_runs(&p);
  number_slots(&p);
  double results[2] = {0};
  const batch given = batch_of_one(arguments);
  const program_input input = {.states = given, .controls = given};  // it reads no control
  KERNEL(interpret, ISA_SCALAR, &p, &input, batch_of_one(results), 1);
  return results[op == OP_COS];
}
