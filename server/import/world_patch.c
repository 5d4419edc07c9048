#include "import/world_patch.h"

#include "base/allowance.h"
#include "import/problem_shape.h"

// NULL after a fault, or if there are none. Cells cannot be read without their grid's thresholds.
static mabrrt_map_window *read_cells(struct field list, const struct scene *scene,
                                     struct arena *arena, struct arena *scratch, size_t *count) {
  if (scene->spec.world.grid.rows == 0 && json_array_size(list.value) > 0) {
    field_fault(list, "needs a world with a grid, and this one has none");
    return NULL;
  }
  return problem_read_windows(list, &scene->thresholds, arena, scratch, count);
}

void world_patch_read(struct world_patch *patch, struct field document, const struct scene *scene,
                      struct arena *arena) {
  struct field field = field_member(document, "world_patch");
  if (!field_object(field, NAMES("obstacles", "cells", "cost_cells"))) {
    return;
  }
  mabrrt_world_patch *spec = &patch->spec;
  struct arena scratch = {0};
  spec->obstacles = problem_read_shapes(field_member(field, "obstacles"), SHAPE_AS_OBSTACLE,
                                        MABRRT_MAX_PATCH_OBSTACLES, &(struct mesh_tally){0}, arena,
                                        &spec->obstacle_count);
  mabrrt_map_window *cells =
      read_cells(field_member(field, "cells"), scene, arena, &scratch, &spec->cell_window_count);
  mabrrt_map_window *costs = problem_read_windows(field_member(field, "cost_cells"), NULL, arena,
                                                  &scratch, &spec->cost_window_count);
  spec->cells = cells;
  spec->cost_cells = costs;

  mabrrt_error error = {0};
  if (document.faults->count == 0) {
    allowance_fail_blocks(true);
    patch->model = mabrrt_scene_patch(scene->model, spec, &error);
    allowance_fail_blocks(false);
    if (!patch->model) {
      field_library_fault(document, &error);
    }
  }

  // The library has its own copy of the cells by now.
  for (size_t i = 0; patch->model && i < spec->cell_window_count; i++) {
    cells[i].occupied = NULL;
  }
  for (size_t i = 0; patch->model && i < spec->cost_window_count; i++) {
    costs[i].rewards = NULL;
  }
  arena_free(&scratch);
}

bool world_patch_is_empty(const struct world_patch *patch) {
  const mabrrt_world_patch *spec = &patch->spec;
  return spec->obstacle_count + spec->cell_window_count + spec->cost_window_count == 0;
}
