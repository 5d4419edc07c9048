#include "plot/drawing.h"

#include "import/trajectory.h"
#include "plot/placement.h"
#include "plot/png.h"
#include "plot/scene_primitives.h"
#include "replies/experience.h"
#include "replies/states.h"
#include "syntax/json_syntax.h"

#define MAX_TRANSITIONS 1000  // in one reply, of all the clusters together
#define MAX_TRACE_POINTS 200  // in one line

// ---- The scene ----------------------------------------------------------------------------------

static json_t *components_to_json(const mabrrt_problem_info *info) {
  json_t *list = json_array();
  for (size_t i = 0; i < info->state_size; i++) {
    json_t *component = json_object();
    json_put(component, "name", json_from_text(info->state_names[i]));
    json_put(component, "angle", json_boolean(info->state_is_angle[i]));
    json_put(component, "min", json_from_number(info->sample_min[i]));
    json_put(component, "max", json_from_number(info->sample_max[i]));
    json_array_append_new(list, component);
  }
  return list;
}

static json_t *reference_point_to_json(struct reference_point reference) {
  static const char *const kinds[] = {
      [REFERENCE_POSITION] = "position", [REFERENCE_TIP] = "tip", [REFERENCE_STATE] = "state"};
  json_t *components = json_array();
  for (size_t i = 0; reference.kind != REFERENCE_TIP && i < reference.dimensions; i++) {
    json_array_append_new(components, json_from_count(reference.components[i]));
  }
  return json_pack("{sssoso}", "kind", kinds[reference.kind], "dimensions",
                   json_from_count(reference.dimensions), "components", components);
}

static json_t *goal_radii_to_json(const struct problem *problem, struct reference_point reference) {
  const mabrrt_goal_spec *goal = &problem->query.goal;
  if (goal->state.count == 0 || reference.kind == REFERENCE_TIP) {
    return json_null();
  }
  double radii[3];
  for (size_t i = 0; i < reference.dimensions; i++) {
    radii[i] = placement_goal_radius(problem->model, goal, reference.components[i]);
  }
  return json_from_numbers(radii, reference.dimensions);
}

static json_t *map_to_json(const struct thumbnail *map) {
  const mabrrt_map_frame *frame = &map->frame;
  if (frame->rows == 0) {
    return json_null();
  }
  struct png_picture picture = {
      .columns = frame->columns, .rows = frame->rows, .pixels = map->shades, .zoom = 1};
  for (uint32_t shade = 0; shade <= THUMBNAIL_MAX_SHADE; shade++) {
    picture.palette[shade] = shade;  // black, with the shade as its opacity
  }
  struct text url = {0};
  png_write_url(&url, &picture);
  json_t *json = json_object();
  json_put(json, "resolution", json_from_number(frame->resolution));
  json_put(json, "origin", json_from_numbers(frame->origin, 3));
  json_put(json, "image", json_string(url.bytes));
  text_free(&url);
  return json;
}

json_t *drawing_scene_request(const struct problem *problem, struct field body) {
  if (!problem) {
    return NULL;
  }
  const mabrrt_problem *model = problem->model;
  json_t *placements =
      field_has(body, "states")
          ? states_answer(problem, body, placement_max_count(model), placement_to_json)
          : json_array();
  if (body.faults->count > 0) {
    json_decref(placements);
    return NULL;
  }
  mabrrt_problem_info info = mabrrt_problem_get_info(model);
  struct reference_point reference = placement_reference_point(model);
  const mabrrt_vector *goal = &problem->query.goal.state;
  struct scene_primitives primitives = scene_primitives_create(problem);

  json_t *json = json_object();
  json_put(json, "problem", problem_to_reply(problem));
  json_put(json, "components", components_to_json(&info));
  json_put(json, "control_names", json_from_texts(info.control_names, info.control_size));
  json_put(json, "tracer", reference_point_to_json(reference));
  json_put(json, "primitives", scene_primitives_to_json(&primitives, problem));
  json_put(json, "parts", scene_primitives_parts_to_json(&primitives, problem));
  json_put(json, "start", placement_to_json(model, info.start));
  json_put(json, "goal", goal->count > 0 ? placement_to_json(model, goal->values) : json_null());
  json_put(json, "goal_radii", goal_radii_to_json(problem, reference));
  json_put(json, "grid", map_to_json(&primitives.grid));
  json_put(json, "reward_map", map_to_json(&primitives.rewards));
  json_put(json, "placements", placements);
  scene_primitives_free(&primitives);
  return json;
}

// ---- Traces -------------------------------------------------------------------------------------

// The points of states that are evenly spread among `count` rows, with the first and the last.
static json_t *trace_to_json(const mabrrt_problem *model, const double *states, size_t count) {
  size_t size = mabrrt_problem_get_info(model).state_size;
  size_t shown = count < MAX_TRACE_POINTS ? count : MAX_TRACE_POINTS;
  json_t *points = json_array();
  for (size_t i = 0; i < shown; i++) {
    size_t row = i > 0 ? i * (count - 1) / (shown - 1) : 0;
    json_array_append_new(points, placement_point_to_json(model, states + row * size));
  }
  return points;
}

static json_t *families_to_json(const mabrrt_problem *model, const mabrrt_families *families) {
  json_t *list = json_array();
  for (size_t i = 0; families && i < families->count; i++) {
    const double *states = families->states + i * families->point_count * families->state_size;
    json_t *family = json_object();
    json_put(family, "cost", json_from_number(families->costs[i]));
    json_put(family, "routes", json_from_count(families->route_counts[i]));
    json_put(family, "pulls", json_from_count(families->pulls[i]));
    json_put(family, "points", trace_to_json(model, states, families->point_count));
    json_array_append_new(list, family);
  }
  return list;
}

static json_t *execution_to_json(const mabrrt_problem *model, const mabrrt_execution *execution,
                                 struct faults *faults) {
  mabrrt_trajectory *steps = trajectory_to_steps(model, execution->plan, faults);
  const mabrrt_trajectory *plan = steps ? steps : execution->plan;
  json_t *json = json_object();
  json_put(json, "failed", json_boolean(execution->failed));
  json_put(json, "planned", trace_to_json(model, plan->states, plan->edge_count + 1));
  json_put(json, "actual", trace_to_json(model, execution->states, execution->count));
  mabrrt_trajectory_destroy(steps);
  return json;
}

json_t *drawing_traces_to_json(const mabrrt_problem *model, const mabrrt_families *families,
                               const mabrrt_execution *executions, size_t count,
                               struct faults *faults) {
  json_t *newest = json_array();
  for (size_t i = 0; i < count && i < DRAWING_MAX_EXECUTIONS && faults->count == 0; i++) {
    json_array_append_new(newest, execution_to_json(model, &executions[count - 1 - i], faults));
  }
  return json_pack("{soso}", "families", families_to_json(model, families), "executions", newest);
}

// ---- The frames ---------------------------------------------------------------------------------

static json_t *frame_to_json(const mabrrt_problem *model, const mabrrt_trajectory *path,
                             size_t index, double time) {
  const double *state = path->states + index * path->state_size;
  json_t *frame = placement_to_json(model, state);
  json_put(frame, "time", json_from_number(time));
  json_put(frame, "state", json_from_numbers(state, path->state_size));
  return frame;
}

// Evenly spread among the path's states, with the first and the last.
static void add_frames(json_t *frames, const mabrrt_problem *model, const mabrrt_trajectory *path,
                       size_t limit) {
  size_t edges = path->edge_count, pieces = edges < limit ? edges : limit - 1;
  double time = 0;
  json_array_append_new(frames, frame_to_json(model, path, 0, time));
  for (size_t piece = 1, index = 0; piece <= pieces; piece++) {
    for (; index < piece * edges / pieces; index++) {
      time += path->durations[index];
    }
    json_array_append_new(frames, frame_to_json(model, path, index, time));
  }
}

static json_t *clusters_to_json(const mabrrt_problem *model, const mabrrt_clusters *clusters) {
  json_t *list = json_array();
  if (!clusters) {
    return list;
  }
  for (size_t i = 0; i < clusters->cluster_count; i++) {
    json_array_append_new(list,
                          json_pack("{sos[]}", "reward",
                                    json_from_number(clusters->cluster_rewards[i]), "transitions"));
  }
  size_t stride = (clusters->transition_count + MAX_TRANSITIONS - 1) / MAX_TRANSITIONS;
  for (size_t i = 0; i < clusters->transition_count; i += stride) {
    if (clusters->labels[i] >= 0) {
      size_t row = i * clusters->state_size;
      json_t *cluster = json_array_get(list, (size_t)clusters->labels[i]);
      json_array_append_new(json_object_get(cluster, "transitions"),
                            json_pack("[oo]",
                                      placement_point_to_json(model, clusters->parents + row),
                                      placement_point_to_json(model, clusters->children + row)));
    }
  }
  return list;
}

json_t *drawing_frames_to_json(const struct report *report, size_t limit, struct faults *faults) {
  const mabrrt_problem *model = report->problem->model;
  const mabrrt_trajectory *edges = report->best ? report->best : report->nearest_miss;
  json_t *frames = json_array();
  if (edges) {
    // With too many steps, the ends of the edges will do.
    mabrrt_trajectory *steps = trajectory_to_steps(model, edges, faults);
    size_t most = placement_max_count(model);
    add_frames(frames, model, steps ? steps : edges, limit < most ? limit : most);
    mabrrt_trajectory_destroy(steps);
  }
  json_t *json = json_object();
  json_put(json, "solved", json_boolean(report->best != NULL));
  json_put(json, "frames", frames);
  json_put(json, "clusters", clusters_to_json(model, report->clusters));
  json_put(json, "families", families_to_json(model, report->families));
  json_put(json, "regions", report_regions_to_json(report->regions, report->region_count));
  return json;
}
