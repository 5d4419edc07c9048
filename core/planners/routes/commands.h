// Draws the controls that a beam tries from a state.
//
// A control often just drives one component of the state, as an acceleration drives a speed. Held
// for a whole edge, most of its values would then break that component's bound, and none would
// quite reach it. So what is drawn for such a control is a command: the value that the component
// should have at the edge's end. The control that gets it there follows from
//
//   x_i(H) = x_i + H (drift_i + gain (u_j - rest_j)),
//
// where the gain is measured once, and the drift at each state. A robot with inertia is then
// searched much as one without. For any other control the command is the control itself.
#ifndef PLANNERS_ROUTES_COMMANDS_H
#define PLANNERS_ROUTES_COMMANDS_H

#include "simulation/simulator.h"

#define DRIVES_NOTHING SIZE_MAX

// The choices in each channel's table.
#define COMMAND_CHOICES 256

// command = kept * (the present value + followed * its trend) + added
typedef struct {
  float kept, followed;
  double added;
} command_choice;

typedef struct {
  command_choice *choices;    // drawn beforehand, which spares a branch for each candidate
  size_t component;           // that the control drives
  double gain;                // its change in a step, for a unit of the control
  double low, neutral, high;  // of the command
} command_channel;

typedef struct {
  const robot *robot;
  command_channel channels[MABRRT_MAX_DIMENSIONS];  // for each control
  double lag;  // the most steps that a driven component takes from neutral to a bound; or 0
} commands;

void commands_reserve(commands *c, arena *a, const robot *r);

// Finds what each control drives, and draws new choices.
void commands_measure(commands *c, simulator *sim, rng *random);

// Where an edge begins.
typedef struct {
  const double *state;
  const double *coasted;  // the state after one step under the robot's `rest`
  const double *control;  // of the edge that led there
} edge_origin;

// Controls to hold for `steps`. Many go on as before, so that good motions persist.
void commands_draw(const commands *c, const edge_origin *from, size_t steps, rng *random,
                   batch controls, size_t count);

#endif
