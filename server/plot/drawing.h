// The replies from which a client draws a problem and plays a job, whatever the robot.
#ifndef SERVER_PLOT_DRAWING_H
#define SERVER_PLOT_DRAWING_H

#include "replies/report.h"

// The problem's scene, with the robot placed at the `states` of `body` if it has any. `problem` may
// be NULL after a fault. NULL if the request has any fault.
json_t *drawing_scene_request(const struct problem *problem, struct field body);

// The job's best or nearest miss in at most `limit` frames, which is 2 or more, and its clusters,
// families and regions of risk. The report must have a problem. `faults` hear of a plug-in or
// simulator that fails, here and below.
json_t *drawing_frames_to_json(const struct report *report, size_t limit, struct faults *faults);

#define DRAWING_MAX_EXECUTIONS 10

// What a stored problem has learned, as lines of points: its families, which may be NULL, and the
// newest executions beside their plans. `executions` are oldest first, and the reply's newest
// first.
json_t *drawing_traces_to_json(const mabrrt_problem *model, const mabrrt_families *families,
                               const mabrrt_execution *executions, size_t count,
                               struct faults *faults);

#endif
