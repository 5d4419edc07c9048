#include "world/world_patch.h"

#include "support/error.h"

static bool add_obstacles(world *w, shape_set *added, const mabrrt_world_patch *patch,
                          const robot *r, mabrrt_error *error) {
  if (r->world_size == 0) {
    return error_invalid(error, "/obstacles", "the system has no body to meet them");
  }
  if (patch->obstacle_count > MABRRT_MAX_PATCH_OBSTACLES) {
    return error_invalid(error, "/obstacles", "has %zu shapes; the most is %d",
                         patch->obstacle_count, MABRRT_MAX_PATCH_OBSTACLES);
  }
  const mabrrt_world_spec spec = {.obstacles = patch->obstacles,
                                  .obstacle_count = patch->obstacle_count};
  if (!world_read_shapes(added, &spec, &(wall_list){0}, r->world_size, &w->has_meshes, error)) {
    return false;
  }
  w->obstacles = shape_set_overlay(&w->obstacles, w->first_wall, added);
  w->added_shape_count = patch->obstacle_count;
  w->first_wall += added->count;
  w->bytes += added->bytes;
  return true;
}

static bool replace_cells(world *w, grid **patched, const mabrrt_world_patch *patch,
                          mabrrt_error *error) {
  if (!w->grid) {
    return error_invalid(error, "/cells", "needs a world with a grid, and this one has none");
  }
  w->grid = *patched = grid_patch(w->grid, patch->cells, patch->cell_window_count, error);
  if (!w->grid) {
    return error_within(error, "/cells");
  }
  w->bytes += grid_bytes(w->grid);
  return true;
}

bool world_patch(world *copy, world_changes *changes, const mabrrt_world_patch *patch,
                 const robot *r, mabrrt_error *error) {
  copy->bytes = 0;
  return (patch->obstacle_count == 0 ||
          add_obstacles(copy, &changes->obstacles, patch, r, error)) &&
         (patch->cell_window_count == 0 || replace_cells(copy, &changes->grid, patch, error));
}

void world_changes_free(world_changes *changes) {
  shape_set_free(&changes->obstacles);
  grid_destroy(changes->grid);
}
