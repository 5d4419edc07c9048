#include "planners/trajopt/knot_rows.h"
#include "simd/angles.h"
#include "simd/lanes.h"

bool LANES_NAME(scale_changes)(const batch_change *change, size_t count, batch out) {
  const batch_change c = *change;
  const size_t size = c.metric->size;
  bool is_finite = true;
  for (size_t at = 0; at < count; at += LANES) {
    const lanes factor = c.factors ? lanes_load(c.factors + at) : lanes_of(1);
    lanes magnitude = lanes_of(0);
    for (size_t i = 0; i < size; i++) {
      const lanes to = lanes_load(batch_row(c.to, i) + at);
      const lanes plain = to - lanes_load(batch_row(c.from, i) + at);
      lanes_store(batch_row(out, i) + at,
                  c.scales[i] * factor * (c.metric->is_angle[i] ? lanes_wrap(plain) : plain));
      magnitude += lanes_abs(to);
    }
    is_finite &= !lanes_any(lanes_first(count - at) & lanes_not(magnitude <= FREE_BOUND));
  }
  return is_finite;
}

void LANES_NAME(exceed_bounds)(const scaled_bounds *bounds, const double *values, size_t count,
                               batch out) {
  const scaled_bounds b = *bounds;
  for (size_t at = 0; at < count; at += LANES) {
    const lanes margin = lanes_min(lanes_load(b.margins + at), lanes_of(b.widest_margin));
    const lanes value = lanes_load(values + at);
    lanes_store(batch_row(out, 0) + at, (b.low - value) * b.scale + margin);
    lanes_store(batch_row(out, 1) + at, (value - b.high) * b.scale + margin);
  }
}

// Each interval's rows are added first, and then the intervals in order, so the width of a register
// changes no bits.
penalty_sums LANES_NAME(sum_penalties)(const constraint_rows *c, size_t count, double penalty) {
  const double softness = 1 / penalty;
  penalty_sums total = {0};
  for (size_t at = 0; at < count; at += LANES) {
    lanes squares = lanes_of(0), products = squares, shifted = squares, multipliers = squares;
    for (size_t i = 0; i < c->rows; i++) {
      const lanes value = lanes_load(batch_row(c->values, i) + at);
      const lanes y = lanes_load(batch_row(c->multipliers, i) + at), shift = softness * y;
      const lanes h = c->are_equalities ? value : lanes_max(-shift, value);
      squares += h * h;
      products += h * y;
      shifted += (h + shift) * (h + shift);
      multipliers += y * y;
    }
    for (size_t lane = 0; lane < min_size(count - at, LANES); lane++) {
      total.squares += lanes_get(squares, lane);
      total.products += lanes_get(products, lane);
      total.shifted_squares += lanes_get(shifted, lane);
      total.multiplier_squares += lanes_get(multipliers, lane);
    }
  }
  return total;
}
