#include "robots/manipulator/carried_frame.h"

#include "robots/manipulator/kinematics.h"
#include "support/error.h"

bool carried_frame_init(carried_frame *frame, const kinematic_chain *chain, const char *link,
                        const mabrrt_pose *tool, const char *field, mabrrt_error *error) {
  transform in_link;
  if (!transform_read(&in_link, tool, error)) {
    return error_within(error, "/tool");
  }
  if (!link && !chain_require_tip(chain, field, error)) {
    return false;
  }
  const double *turn = tool->orientation;
  if (!link && dot3(tool->position, tool->position) + dot3(turn, turn) + fabs(turn[3]) == 0) {
    *frame = (carried_frame){chain->tip_body, chain->tool};
    return true;
  }
  const size_t i =
      link ? name_list_find(chain_link_names(chain), link, "/link", error) : chain->tip;
  if (i == NOT_FOUND) {
    return false;
  }
  *frame = (carried_frame){chain->links[i].body, transform_compose(chain->links[i].frame, in_link)};
  return frame->body > 0 || error_invalid(error, "/link", "no planned joint moves link \"%.*s\"",
                                          SHOWN(chain->link_names[i]));
}

transform carried_frame_place(const carried_frame *frame, const kinematic_chain *chain,
                              const double *state, double *jacobian) {
  transform placed = {0};
  KERNEL(manipulator_frames, isa_for_one(), chain, frame, batch_of_one(state), 1,
         batch_of_one((double *)&placed), batch_of_one(jacobian));
  return placed;
}
