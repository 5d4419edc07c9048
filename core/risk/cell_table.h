// A hash table with a number for each of some cells of a grid. It has a fixed size, and when it is
// full it takes no more cells.
#ifndef RISK_CELL_TABLE_H
#define RISK_CELL_TABLE_H

#include "maths/metric.h"

typedef struct {
  uint64_t key;  // 0 in an empty slot
  uint32_t value, stamp;
} cell_entry;

typedef struct {
  size_t count;
  cell_entry *slots;
} cell_table;

// Returns false if there is no memory.
bool cell_table_init(cell_table *table);
void cell_table_free(cell_table *table);

// The key of the cell that holds a place. Cells are `side` long in the weighted components, and
// `kind` tells apart entries for one cell.
uint64_t cell_key(const metric *space, const double *place, double side, uint64_t kind);

// NULL if it is not there.
cell_entry *cell_table_find(const cell_table *table, uint64_t key);

// The same, but a new cell is added with zeros if there is room.
cell_entry *cell_table_enter(cell_table *table, uint64_t key);

#endif
