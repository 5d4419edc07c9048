#include "risk/stricter_problem.h"

#include "risk/body.h"
#include "world/manipulator_in_world.h"

#include <stdlib.h>

// What is left of the room that is kept everywhere.
static double room_left(const assessment *a, const region_levels *allowed, keep_out_kind kind) {
  const mabrrt_risk *model = a->model;
  for (size_t i = model->shapes.count; i < model->keep_out_count; i++) {
    if (model->keep_outs[i].kind == kind) {
      return greater(model->keep_outs[i].thickness - assessment_erosion(a, allowed, i), 0);
    }
  }
  return 0;
}

static bool add_state_balls(stricter_problem *s, const assessment *a,
                            const region_levels *allowed) {
  const mabrrt_risk *model = a->model;
  state_balls *balls = s->balls = calloc(1, sizeof *balls);
  if (!balls) {
    return false;
  }
  balls->space = model->space;
  for (size_t i = 0; i < model->keep_out_count; i++) {
    const double radius = model->keep_outs[i].radius - assessment_erosion(a, allowed, i);
    if (radius > 0) {
      copy_numbers(balls->centers[balls->count], model->keep_outs[i].center, model->space.size);
      balls->radii[balls->count++] = radius;
    }
  }
  if (balls->count > 0) {
    state_balls_impose(balls, &s->problem.robot);
  }
  return true;
}

// The shapes go between the user's obstacles and the walls. The wider margin holds for them too, so
// they are eroded by as much. Writes the obstacle that each was grown from.
static bool add_shapes(stricter_problem *s, const assessment *a, const region_levels *allowed,
                       double margin, size_t *sources) {
  const mabrrt_risk *model = a->model;
  world *environment = &s->problem.world;
  shape *shapes = calloc(model->shapes.count + 1, sizeof *shapes);
  double(*halves)[3] = calloc(model->shapes.count + 1, sizeof *halves);
  size_t count = 0;
  for (size_t i = 0; shapes && halves && i < model->shapes.count; i++) {
    const keep_out *k = &model->keep_outs[i];
    const double erosion = assessment_erosion(a, allowed, i) + margin;
    if (erosion < k->thickness &&
        keep_out_shape(k, model->world_size, erosion, &shapes[count], halves[count])) {
      sources[count++] = k->source;
    }
  }
  const bool is_done = shapes && halves &&
                       shape_set_insert(&s->obstacles, &environment->obstacles,
                                        environment->first_wall, shapes, count);
  free((void *)halves);
  free(shapes);
  environment->obstacles = s->obstacles;
  environment->first_wall += count;
  environment->margin += margin;
  environment->clearance.distance += margin;
  return is_done;
}

static bool adapt_manipulator(stricter_problem *s, double self_room, const size_t *sources) {
  mabrrt_problem *p = &s->problem;
  const manipulator_model *original = p->robot.manipulator;
  manipulator_model *own = s->manipulator = malloc(sizeof *own);
  if (!own) {
    return false;
  }
  *own = *original;
  const size_t added = p->world.first_wall - original->collision_filter.first_wall;
  if (!collision_filter_derive(&own->collision_filter, &own->chain, &own->sphere_model, self_room,
                               sources, added)) {
    return false;
  }
  manipulator_enter_world(own, &p->world);
  p->robot.manipulator = p->robot.model = own;
  p->screen = s->screen = screen_model_create(own, &p->world);
  return s->screen;
}

bool stricter_problem_init(stricter_problem *s, const mabrrt_problem *original, const assessment *a,
                           const region_levels *allowed) {
  *s = (stricter_problem){0};
  problem_copy_shallowly(&s->problem, original);
  if (!body_is_in_world(&original->robot)) {
    return add_state_balls(s, a, allowed);
  }
  size_t sources[MAX_KEEP_OUTS];
  return add_shapes(s, a, allowed, room_left(a, allowed, KEEP_OUT_MARGIN), sources) &&
         (!original->robot.manipulator ||
          adapt_manipulator(s, room_left(a, allowed, KEEP_OUT_SELF), sources));
}

void stricter_problem_free(stricter_problem *s) {
  if (s->manipulator) {
    collision_filter_free(&s->manipulator->collision_filter);
  }
  free(s->manipulator);
  free(s->screen);
  free(s->balls);
  shape_set_free(&s->obstacles);
  *s = (stricter_problem){0};
}

size_t stricter_problem_bytes(const mabrrt_problem *original, const mabrrt_risk *model) {
  const manipulator_model *m = original->robot.manipulator;
  const size_t shapes = original->world.obstacles.bytes + 2 * model->shapes.bytes;
  return shapes + sizeof(state_balls) +
         (m ? sizeof *m + m->collision_filter.bytes + original->screen->bytes + model->shapes.bytes
            : 0);
}

// The optimiser has rows for obstacles and for constraints only where there are any.
void stricter_problem_outline(mabrrt_problem *outline, const mabrrt_problem *original,
                              const mabrrt_risk *model) {
  problem_copy_shallowly(outline, original);
  if (!body_is_in_world(&original->robot)) {
    outline->robot.constraint_count = max_size(original->robot.constraint_count, 1);
  } else if (original->world.obstacles.count == 0) {
    outline->world.obstacles = model->shapes;
  }
}
