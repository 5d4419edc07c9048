#include "risk/model.h"

#include "risk/blockages.h"
#include "risk/body.h"
#include "risk/keep_outs.h"
#include "support/error.h"

#include <stdlib.h>

enum {
  // Polls of the work meter for growing the obstacles: about a fifth of a second. The regions of
  // least deviation come last, and so go without.
  GROWING_INTERVALS = 2048
};

// The prices of regions, in plans. A plan that fails has to be made and followed again, so a detour
// of a whole plan is worth its room, and one of several is worth avoiding what surely stops it. A
// swerve may do no harm, given room; but its price rises by a factor with each further failure.
static const double STRAY_PRICE = 1, STOP_PRICE = 4, SWERVE_PRICE = 0.02, REPEAT_FACTOR = 4;

// In scales: room that is thinner than this has only its share of the price.
static const double FULL_PRICE_ROOM = 0.1;

// In scales: the most room that is kept everywhere. More would close doors that no execution has
// come near.
static const double MOST_MARGIN = 0.15;

// Room up to that costs little. So it allows for motions that no execution has tried, which may
// stray by this many times as much.
static const double UNSEEN_FACTOR = 3;

double risk_room_kept(const mabrrt_problem *problem) {
  const manipulator_model *m = problem->robot.manipulator;
  return problem->scene->world.margin + (m ? m->collision_filter.padding : 0);
}

bool keep_out_shape(const keep_out *k, size_t dimensions, double erosion, shape *out,
                    double half[3]) {
  *out = (shape){.type = k->type,
                 .rotated = k->rotated,
                 .center = (double *)k->center,
                 .half = half,
                 .radius = k->type == MABRRT_SHAPE_BOX ? 0 : k->radius - erosion,
                 .noun = "risky place"};
  bool is_left = out->radius >= 0;
  for (size_t axis = 0; axis < 3; axis++) {
    copy_numbers(out->axes[axis], k->axes[axis], 3);
    const bool has_edge = axis < dimensions && k->type != MABRRT_SHAPE_SPHERE;
    half[axis] = has_edge ? k->half[axis] - erosion : 0;
    is_left &= half[axis] >= 0;
  }
  return is_left;
}

// ---- Building -----------------------------------------------------------------------------------

static double price_of_room(const observations *all, double room) {
  return STRAY_PRICE * all->cost * lesser(room / (FULL_PRICE_ROOM * all->scale), 1);
}

static mabrrt_risk_region describe(const observed_region *region, const observations *all,
                                   const robot *r) {
  mabrrt_risk_region out = {.deviation = ROOM_FACTOR * region->deviation,
                            .is_blocked = region->kind == OBSERVED_STOP,
                            .transition_count = region->count};
  if (!body_is_in_world(r)) {
    return out;
  }
  copy_numbers(out.center, region->center, r->world_size);
  for (size_t i = 0; i < region->count; i++) {
    const observation *o = &all->items[region->members[i].item];
    const double reach = out.is_blocked ? 2 * o->radius : greater(o->radius, all->scale);
    out.radius = greater(out.radius, region->radius + reach);
  }

  // Stops are shown as the largest of their balls, and all within it.
  for (size_t i = 0; out.is_blocked && i < region->count; i++) {
    const observation *o = &all->items[region->members[i].item];
    if (o->radius > out.deviation) {
      out.radius = out.deviation = o->radius;
      blockage_center(&all->space, o, o->radius, out.center);
    }
  }
  return out;
}

// It counts the failures that swerves in the region, or beside it, have led to.
static double price_of_swerve(const observed_region *region, const observations *all) {
  double price = SWERVE_PRICE;
  uint32_t last = 0;  // they are in order
  for (const observation *o = all->items; o < all->items + all->count; o++) {
    if (o->failure > last &&
        metric_distance(&all->space, region->center, o->place) <= region->radius + all->spacing) {
      price *= last > 0 ? REPEAT_FACTOR : 1;
      last = o->failure;
    }
  }
  return lesser(price, STOP_PRICE) * all->cost;
}

static void add_region(mabrrt_risk *model, const observed_region *region, const observations *all,
                       const mabrrt_problem *problem, work_meter *w) {
  const size_t index = model->region_count++;
  const double room = ROOM_FACTOR * region->deviation - risk_room_kept(problem);
  const double prices[] = {[OBSERVED_STRAY] = price_of_room(all, greater(room, 0)),
                           [OBSERVED_SWERVE] = price_of_swerve(region, all),
                           [OBSERVED_STOP] = STOP_PRICE * (double)region->count * all->cost};
  model->regions[index] = (risk_region){describe(region, all, &problem->robot),
                                        prices[region->kind], region->kind == OBSERVED_SWERVE};
  keep_outs_add(model, index, region, all, problem, w);
}

static void add_everywhere(mabrrt_risk *model, keep_out_kind kind, double room,
                           const observations *all) {
  if (room > 0) {
    model->keep_outs[model->keep_out_count++] =
        (keep_out){.kind = kind, .region = model->region_count, .thickness = room};
    model->regions[model->region_count++] = (risk_region){.price = price_of_room(all, room)};
  }
}

// Indexes the shapes as a plan that keeps the model's margin meets them; see assessment.c.
static bool index_shapes(mabrrt_risk *model) {
  size_t count = 0;
  while (count < model->keep_out_count && model->keep_outs[count].kind == KEEP_OUT_SHAPE) {
    count++;
  }
  shape *shapes = calloc(count + 1, sizeof *shapes);
  double(*halves)[3] = calloc(count + 1, sizeof *halves);
  bool is_done = shapes && halves;
  for (size_t i = 0; is_done && i < count; i++) {
    keep_out_shape(&model->keep_outs[i], model->world_size, 0, &shapes[i], halves[i]);
  }
  const shape_set none = {.dimensions = model->world_size};
  is_done = is_done && shape_set_insert(&model->shapes, &none, 0, shapes, count);
  free((void *)halves);
  free(shapes);
  return is_done;
}

static bool build(mabrrt_risk *model, const mabrrt_problem *problem, const observations *all,
                  const observed_regions *regions) {
  const robot *r = &problem->robot;
  const world *environment = &problem->scene->world;
  keep_out *room = model->keep_outs = malloc(MAX_KEEP_OUTS * sizeof *model->keep_outs);
  if (!room) {
    return false;
  }
  model->space = all->space;
  model->scale = all->scale;
  if (body_is_in_world(r) && (environment->first_wall > 0 || environment->grid)) {
    const double wanted =
        lesser(ROOM_FACTOR * lesser(all->high_deviation, UNSEEN_FACTOR * all->usual_deviation),
               MOST_MARGIN * all->scale);
    model->margin = greater(wanted - risk_room_kept(problem), 0);
  }

  size_t intervals = GROWING_INTERVALS;
  work_meter w = work_meter_limited(&intervals);
  for (size_t i = 0; i < regions->count; i++) {
    add_region(model, &regions->items[i], all, problem, &w);
  }
  model->described_count = model->region_count;
  add_everywhere(model, KEEP_OUT_MARGIN, model->margin, all);
  if (r->manipulator && body_is_in_world(r)) {
    const double kept = r->manipulator->collision_filter.self_padding;
    const double cheap = lesser(UNSEEN_FACTOR * all->self_deviation, MOST_MARGIN * all->scale);
    add_everywhere(model, KEEP_OUT_SELF, greater(ROOM_FACTOR * all->self_deviation, cheap) - kept,
                   all);
  }

  keep_out *fitted = realloc(room, (model->keep_out_count + 1) * sizeof *room);
  model->keep_outs = fitted ? fitted : room;
  return fitted && index_shapes(model);
}

mabrrt_risk *mabrrt_risk_create(const mabrrt_problem *problem, const mabrrt_execution *executions,
                                size_t count, mabrrt_error *error) {
  // The model is of the scene itself, and so serves with any patch.
  mabrrt_problem unpatched;
  problem_copy_unpatched(&unpatched, problem);
  problem = &unpatched;

  mabrrt_risk *model = calloc(1, sizeof *model);
  if (!model) {
    error_no_resources(error, "memory");
    return NULL;
  }
  atomic_init(&model->references, 1);
  model->state_size = problem->robot.state_size;
  model->world_size = problem->robot.world_size;
  model->obstacle_count = problem->world.stored_count;
  model->is_for_manipulator = problem->robot.manipulator;

  observations all;
  observed_regions regions = {0};
  bool is_built = observations_gather(&all, problem, executions, count, error);
  is_built = is_built && ((regions_find(&regions, &all) && build(model, problem, &all, &regions)) ||
                          error_no_resources(error, "memory"));
  regions_free(&regions);
  observations_free(&all);
  if (!is_built) {
    mabrrt_risk_destroy(model);
    return NULL;
  }
  return model;
}

// ---- Using --------------------------------------------------------------------------------------

mabrrt_risk *risk_retain(const mabrrt_risk *risk) {
  mabrrt_risk *shared = (mabrrt_risk *)risk;
  atomic_fetch_add(&shared->references, 1);
  return shared;
}

void mabrrt_risk_destroy(mabrrt_risk *risk) {
  if (risk && atomic_fetch_sub(&risk->references, 1) == 1) {
    shape_set_free(&risk->shapes);
    free(risk->keep_outs);
    free(risk);
  }
}

bool risk_check(const mabrrt_risk *risk, const mabrrt_problem *problem, mabrrt_error *error) {
  const robot *r = &problem->robot;
  return (risk->state_size == r->state_size && risk->world_size == r->world_size &&
          risk->obstacle_count == problem->world.stored_count &&
          risk->is_for_manipulator == (r->manipulator != NULL)) ||
         error_invalid(error, "/risk", "was made for another robot or another world");
}

size_t mabrrt_risk_bytes(const mabrrt_risk *risk) {
  return sizeof *risk + risk->keep_out_count * sizeof *risk->keep_outs + risk->shapes.bytes;
}

// A swerve lies in a region of strays, which stands for both.
size_t mabrrt_risk_regions(const mabrrt_risk *risk, mabrrt_risk_region *out, size_t capacity) {
  size_t count = 0;
  for (const risk_region *region = risk->regions; region < risk->regions + risk->described_count;
       region++) {
    if (!region->is_optional && count++ < capacity) {
      out[count - 1] = region->description;
    }
  }
  return count;
}
