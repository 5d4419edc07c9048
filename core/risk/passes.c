#include "risk/passes.h"

#include "support/numbers.h"

enum {
  MOST_AXES = 3  // each doubles the cells that are looked up
};

// What is left of an observation after one more pass; and the share below which it is forgotten.
static const double FADING = 0.75, FORGOTTEN = 0.1;

bool passes_init(passes *p, const metric *space, double spacing) {
  *p = (passes){.space = *space, .spacing = spacing};
  p->space.size = min_size(space->size, MOST_AXES);
  return cell_table_init(&p->cells);
}

void passes_free(passes *p) {
  cell_table_free(&p->cells);
}

void passes_begin_arrival(passes *p) {
  p->arrivals++;
}

void passes_add(passes *p, const double *place) {
  cell_entry *cell = cell_table_enter(&p->cells, cell_key(&p->space, place, p->spacing, 0));
  if (cell && cell->stamp != p->arrivals) {
    cell->stamp = p->arrivals;
    cell->value++;
  }
}

static double fading_after(uint32_t count) {
  double share = 1;
  for (uint32_t i = 0; i < count && share >= FORGOTTEN; i++) {
    share *= FADING;
  }
  return share >= FORGOTTEN ? share : 0;
}

// It goes by the most passed of the cells that meet at the nearest corner.
double passes_fading_at(const passes *p, const double *place) {
  const size_t axes = min_size(p->space.size, MOST_AXES);
  uint32_t most = 0;
  for (uint32_t corner = 0; corner < 1U << axes; corner++) {
    double beside[MOST_AXES] = {0};
    for (size_t i = 0; i < axes; i++) {
      const double half = p->space.weights[i] > 0 ? p->spacing / p->space.weights[i] / 2 : 0;
      beside[i] = place[i] + (corner >> i & 1 ? half : -half);
    }
    const cell_entry *cell = cell_table_find(&p->cells, cell_key(&p->space, beside, p->spacing, 0));
    most = cell && cell->value > most ? cell->value : most;
  }
  return fading_after(most);
}

double passes_fading(const passes *p) {
  return fading_after(p->arrivals);
}
