// libmabrrt: kinodynamic motion planning with MAB-RRT.
//
// Describe a problem in a `mabrrt_problem_spec`, create it, submit it to a pool, and read the job's
// best trajectory while it runs or after it ends.
//
// - Start every struct from zero, with an initialiser or `memset`, or from its `mabrrt_default_*`.
//   Leave `reserved` alone.
// - The library copies what it is given. A pointer that it returns is yours only where a matching
//   `destroy` function is named.
// - Every function may be called from any thread. `destroy` functions accept NULL.
//
// How this interface grows, so that a compiled program runs on every later libmabrrt.so.1:
//
// - No struct changes its size, and no field moves or changes its type. Functions and constants
//   stay as they are. An enum gains values at its end, so expect some that you do not know.
// - A new field takes the first words of its struct's `reserved`, which shrinks by as much. It
//   leaves no padding, which initialisers need not zero: a lone flag takes a whole word. The last
//   word is kept for a pointer to a further struct. A struct without `reserved` never grows.
// - In a new field, zero means what the library did before the field existed.
// - The library refuses a spec or settings whose `reserved` is not zero, since the program then
//   asks for something that only a later version can do. In results it leaves `reserved` zero.
#ifndef MABRRT_H
#define MABRRT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// An initialiser that lists every field of an earlier version is still right, but -Wextra would
// warn of it. Define this macro to keep that warning in the files that include this one.
#if defined(__GNUC__) && !defined(MABRRT_WARN_OF_MISSING_FIELDS)
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define MABRRT_VERSION "0.2.0"

#define MABRRT_MAX_DIMENSIONS 32             // of a state, and of a control
#define MABRRT_MAX_SHAPES 100000             // obstacles, and regions
#define MABRRT_MAX_BODY_PARTS 16             // shapes in a robot's body
#define MABRRT_MAX_TRAJECTORY_STEPS 1000000  // integration steps in one trajectory
#define MABRRT_MAX_ARM_KINDS 16
#define MABRRT_MAX_CONSTRAINTS 32
#define MABRRT_MAX_NAME_LENGTH 63
#define MABRRT_MAX_POLYGON_VERTICES 64
#define MABRRT_MAX_MESH_FACES 500000     // of a world's meshes in all, and of a manipulator's
#define MABRRT_MAX_CLOUD_POINTS 1000000  // of a world's clouds in all
#define MABRRT_MAX_MAP_CELLS (1 << 25)
#define MABRRT_MAX_LINKS 256         // of a manipulator, the objects that it carries included
#define MABRRT_MAX_ARM_SPHERES 1024  // that cover it
#define MABRRT_MAX_GOALS 256         // of which a solution may reach any
#define MABRRT_MAX_TARGETS 4    // in a goal's `all`, and a manipulator's orientation constraints
#define MABRRT_MAX_WARNINGS 16  // of a problem, or of a job

// ---- Errors and warnings ------------------------------------------------------------------------

typedef enum {
  MABRRT_ERROR_NONE,
  MABRRT_ERROR_INVALID,    // the input makes no sense
  MABRRT_ERROR_RESOURCES,  // the machine gave no more memory or threads
} mabrrt_error_kind;

// Filled in by a call that returns NULL or false. Pass NULL to do without.
typedef struct {
  mabrrt_error_kind kind;
  char field[128];  // path to the field at fault, such as "/world/obstacles/2/size"; may be empty
  char message[384];
  size_t column;  // in a formula, in characters from 1; otherwise 0
} mabrrt_error;

// Something that the user should know, though it stops nothing. docs/api.md lists the codes.
typedef struct {
  char code[32];
  char field[128];  // path to what it is about, relative to the problem's spec
  char message[384];
} mabrrt_warning;

// ---- Problems -----------------------------------------------------------------------------------

// A borrowed list of numbers. A count of 0 means "not given".
typedef struct {
  const double *values;
  size_t count;
} mabrrt_vector;

typedef struct {
  const char *name;
  mabrrt_vector value;  // one number or several
} mabrrt_parameter;

typedef enum {
  MABRRT_SHAPE_BOX,
  MABRRT_SHAPE_SPHERE,
  MABRRT_SHAPE_CYLINDER,  // along its own z axis; in 2-D, a disc
  MABRRT_SHAPE_POLYGON,   // 2-D only; it may be concave, but not cross itself
  MABRRT_SHAPE_MESH,      // a surface of triangles: an obstacle in 3-D, or part of a manipulator
} mabrrt_shape_type;

typedef struct {
  mabrrt_shape_type type;
  mabrrt_vector center;       // optional for a polygon or a mesh, whose vertices it shifts
  mabrrt_vector size;         // a box's full edge lengths
  double radius;              // a sphere's or a cylinder's
  mabrrt_vector orientation;  // optional: one angle in 2-D, a quaternion (x, y, z, w) in 3-D
  double height;              // a cylinder's, in full
  mabrrt_vector vertices;  // a polygon's x, y, x, y, ..., either way round; a mesh's x, y, z, ...
  const uint32_t *faces;   // a mesh's: three indices of vertices for each triangle
  size_t face_count;
  uint64_t reserved[6];
} mabrrt_shape;

// Points in 3-D, as from a depth camera. Each is a ball.
typedef struct {
  mabrrt_vector points;  // x, y, z, x, y, z, ...
  double radius;         // may be 0
  uint64_t reserved[8];
} mabrrt_cloud;

// A state or control component of a system that the user declares.
typedef struct {
  const char *name;
  double min, max;  // infinite where free; a control needs both
  bool is_angle;    // states only
  double weight;    // states only: in the distance; 0 for 1

  // Not 0 in four states in a row that are a unit quaternion, in any order. For simulators only.
  uint64_t in_quaternion;
  uint64_t reserved[5];
} mabrrt_variable;

// Where such a system is in the world, by the names of its states.
typedef struct {
  const char *const *position;
  size_t position_size;                // 2 or 3; 0 if it has no place
  const char *heading, *pitch, *roll;  // about z, then y, then x; each may be NULL
  const mabrrt_shape *shapes;          // boxes, spheres and polygons; none for a point
  size_t shape_count;
  uint64_t reserved[8];
} mabrrt_body_spec;

typedef struct {
  const char *name;
  const char *text;
} mabrrt_formula;

typedef enum {
  MABRRT_INTEGRATOR_DEFAULT,  // RK4 for equations, Euler for a network
  MABRRT_INTEGRATOR_RK4,
  MABRRT_INTEGRATOR_EULER,
} mabrrt_integrator;

typedef enum {
  MABRRT_ACTIVATION_LINEAR,
  MABRRT_ACTIVATION_RELU,
  MABRRT_ACTIVATION_TANH,
  MABRRT_ACTIVATION_SIGMOID,
  MABRRT_ACTIVATION_SILU,
  MABRRT_ACTIVATION_ELU,
  MABRRT_ACTIVATION_SOFTPLUS,
  MABRRT_ACTIVATION_LEAKY_RELU,
  MABRRT_ACTIVATION_GELU,
  MABRRT_ACTIVATION_GELU_TANH,  // its usual approximation
} mabrrt_activation;

typedef struct {
  size_t outputs, inputs;
  const double *weights;  // a row of `inputs` for each output
  mabrrt_vector bias;     // optional
  mabrrt_activation activation;
} mabrrt_layer;

// Among the indices of layers, this stands for the network's inputs.
#define MABRRT_NETWORK_INPUTS SIZE_MAX

// The rest of a layer, which gives activation(weights * `from` + bias + the sum of `add`). Both
// list earlier layers by their indices. A layer that only adds has no `weights` and 0 `inputs`.
typedef struct {
  double slope;        // just below 0, of a leaky ReLU or an ELU; 0 for their 0.01 and 1
  const size_t *from;  // whose outputs it takes side by side; with none, the layer before
  const size_t *add;   // each with as many outputs as this one
  size_t from_count, add_count;
  uint64_t reserved[7];
} mabrrt_layer_options;

typedef enum {
  MABRRT_PREDICTS_DERIVATIVES,
  MABRRT_PREDICTS_DIFFERENCES,  // from a state to the one a step later
  MABRRT_PREDICTS_NEXT_STATE,
} mabrrt_prediction;

// A perceptron. It gets (input - input_offset) / input_scale, and predicts output * output_scale +
// output_offset for each state. All four are optional.
typedef struct {
  // Each the name of a state or control, or "sin(name)" or "cos(name)". With none given: the
  // states, each angle as its sine and then its cosine, and then the controls.
  const char *const *inputs;
  size_t input_count;
  const mabrrt_layer *layers;
  size_t layer_count;
  mabrrt_prediction predicts;
  mabrrt_vector input_offset, input_scale, output_offset, output_scale;
  const mabrrt_layer_options *layer_options;  // NULL, or one for each layer
  uint64_t reserved[7];
} mabrrt_network_spec;

// Where one frame is in another. All zeros is the same place.
typedef struct {
  double position[3];
  double orientation[4];  // a quaternion (x, y, z, w)
} mabrrt_pose;

// For making a quaternion of angles. Unlike the C library's, these give the same bits on every
// machine, as all numbers of a problem must for a seed to repeat.
double mabrrt_sin(double angle);
double mabrrt_cos(double angle);

typedef struct {
  const char *name;
  const mabrrt_shape *shapes;  // in its own frame; boxes and cylinders are covered with spheres
  size_t shape_count;
  double mass;
  mabrrt_pose mass_frame;  // the centre of mass, and the axes of `inertia`
  double inertia[6];       // the matrix's entries xx, xy, xz, yy, yz and zz
  double padding;          // adds to the arm's, for this link and what it carries
  uint64_t reserved[7];
} mabrrt_link;

typedef enum {
  MABRRT_JOINT_FIXED,
  MABRRT_JOINT_REVOLUTE,
  MABRRT_JOINT_CONTINUOUS,  // revolute with no range: its angle wraps
  MABRRT_JOINT_PRISMATIC,
} mabrrt_joint_type;

// The child's frame is the parent's, moved to `origin`, and then about or along `axis`.
typedef struct {
  const char *name;
  mabrrt_joint_type type;
  const char *parent, *child;  // links
  mabrrt_pose origin;
  double axis[3];          // of any length above 0, unless the joint is fixed
  double min, max, speed;  // a planned joint needs a speed above 0

  // A narrower range for plans to keep, unless the two are equal. Either may be infinite. It gives
  // way, with a warning, to a start beyond it and to a goal just beyond it.
  double soft_min, soft_max;

  // Unless `leader` is NULL, this is a mimic joint: its position is `multiplier` times that joint's
  // plus `offset`. Its range, and its speed if that is above 0, then bound a planned leader too.
  const char *leader;
  double multiplier, offset;

  double acceleration, effort;  // limits, or 0 for none; see `dynamics` in the arm's spec
  uint64_t reserved[1];
} mabrrt_joint;

// Replaces some limits of a joint, soft ones included. A continuous joint that gets both `min` and
// `max` is revolute.
typedef struct {
  const char *joint;
  bool has_min, has_max, has_speed;
  double min, max, speed;
  double acceleration, effort;  // 0 leaves the joint's own
  uint64_t reserved[6];
} mabrrt_joint_limits;

typedef struct {
  const char *joint;
  double position;
} mabrrt_held_joint;

typedef struct {
  const char *first, *second;
} mabrrt_link_pair;

// Lets a link touch some obstacles, by their indices; or all of them, if none is listed.
typedef struct {
  const char *link;
  const size_t *obstacles;
  size_t obstacle_count;
} mabrrt_exemption;

// An object that a link carries. It may touch whatever moves as one with that link. Pairs and
// exemptions take its name as they do a link's.
typedef struct {
  const char *name, *link;
  const mabrrt_shape *shapes;  // in the link's frame
  size_t shape_count;
  double mass;  // optional: it counts in `limit_effort`, and sets the force of "payload_error"
  uint64_t reserved[8];
} mabrrt_attachment;

typedef enum {
  MABRRT_DYNAMICS_VELOCITY,      // the state is the joints' positions, and the control their speeds
  MABRRT_DYNAMICS_ACCELERATION,  // positions and then speeds; the control is their accelerations
} mabrrt_arm_dynamics;

// An orientation that a frame keeps along the whole path. The fields are as in a goal.
typedef struct {
  const char *link;  // NULL for the tip
  mabrrt_pose tool;
  mabrrt_vector orientation;
  double tolerance;
  mabrrt_vector axis_tolerances;  // in place of `tolerance`
  uint64_t reserved[8];
} mabrrt_orientation_constraint;

// A tree of links. The joints that can move between `root` and `tip` are planned, each mimic joint
// by way of its leader: the state is their positions, and the control their speeds. Links that move
// as one never collide. MABRRT_MAX_DIMENSIONS joints may move, mimic ones included.
//
// Error paths follow the fields, as in "/system/joints/3/axis" or "/system/limits/0/min".
typedef struct {
  const mabrrt_link *links;
  const mabrrt_joint *joints;
  size_t link_count, joint_count;
  const char *root;   // NULL for the tree's own
  const char *tip;    // NULL if all the joints that can move lie on the way to one last link
  mabrrt_pose mount;  // of the tree's root, in the world
  mabrrt_pose tool;   // what goals, costs and queries take for the tip, in the tip link's frame

  const mabrrt_joint_limits *limits;
  const mabrrt_held_joint *held_joints;  // unplanned ones; by default as near to 0 as they can be
  const mabrrt_link_pair *disabled_pairs;
  const mabrrt_exemption *exemptions;
  const mabrrt_attachment *attachments;
  size_t limit_count, held_joint_count, disabled_pair_count, exemption_count, attachment_count;
  double padding;       // the distance to keep from obstacles
  double self_padding;  // and that between links which may not touch

  // If any are listed, these are planned instead, in the state's order. They may lie on several
  // branches. The arm then has no tip, unless `tip` names a link that they move.
  const char *const *planned_joints;
  size_t planned_joint_count;

  // A `mabrrt_arm_dynamics`. Under acceleration, half as many joints may be planned, and each needs
  // that limit. A start or a goal that gives positions alone is at rest, as is a goal for the tip.
  uint64_t dynamics;
  uint64_t limit_effort;  // not 0: under acceleration, inverse dynamics keeps each `effort`

  const mabrrt_orientation_constraint *orientation_constraints;
  size_t orientation_constraint_count;

  uint64_t reserved[18];
} mabrrt_arm_spec;

typedef struct mabrrt_plugin mabrrt_plugin;  // see mabrrt_plugin.h

typedef enum {
  MABRRT_SIMULATOR_STEP,   // gives the next state, or NaN where the step fails
  MABRRT_SIMULATOR_VALID,  // gives 0 for a state that is not allowed; it gets no controls
  MABRRT_SIMULATOR_COST,   // gives the cost per second, at least 0
} mabrrt_simulator_function;

// Each array has `count` rows, one after the other.
typedef struct {
  mabrrt_simulator_function function;
  uint64_t handle;  // the simulator's
  size_t count;
  size_t state_size, control_size, result_size;  // of a row
  const double *states, *controls;
  double *results;
} mabrrt_simulator_call;

// Dynamics that take long to call, however few the rows, as those in another language or process
// do. The library makes few calls, with many rows. The same call must always give the same results,
// but a row's last bits may depend on its batch: solutions are what calls of one row give.
typedef struct {
  // Threads may call it at once. To end the job or the check, fill in the error's message and
  // return false.
  bool (*call)(void *context, const mabrrt_simulator_call *call, mabrrt_error *error);
  void *context;                     // it must last as long as the problem
  uint64_t handle;                   // tells apart simulators that share a context
  uint64_t has_valid, has_cost;      // not 0 if it has that function
  double call_seconds, row_seconds;  // roughly what a step takes: for the call, and for each row
  uint64_t reserved[8];
} mabrrt_simulator;

typedef struct {
  const char *type;     // a name from `mabrrt_system_at`
  double step;          // seconds in one integration step; 0 for the system's default
  double max_duration;  // the longest that the planner holds one control; 0 for the default
  mabrrt_vector control_min, control_max;  // replace the system's own control bounds
  const mabrrt_parameter *parameters;      // replace its defaults; any names, if it is declared
  size_t parameter_count;

  // For "equations" and "network". A "plugin" may have a body too.
  const mabrrt_variable *states, *controls;
  size_t state_count, control_count;
  mabrrt_body_spec body;
  mabrrt_integrator integrator;
  const mabrrt_formula *definitions;  // named values for other formulas, in any order
  size_t definition_count;
  const char *const *constraints;  // comparisons that every state must keep
  size_t constraint_count;

  // For "equations": one for each state, by its name.
  const mabrrt_formula *derivatives;
  size_t derivative_count;

  // For "network".
  mabrrt_network_spec network;

  // For "plugin". It must stay loaded as long as the problem lasts.
  const mabrrt_plugin *plugin;
  const char *plugin_folder, *variant;

  // For "arm".
  mabrrt_arm_spec arm;

  // For "simulator", which also takes a step, and all that "equations" does but the derivatives and
  // the integrator.
  const mabrrt_simulator *simulator;

  // The share of each control's range that plans leave to feedback: at least 0, and below 1.
  double control_reserve;

  // For "plugin": things that may not touch, by its own names for them.
  const mabrrt_link_pair *forbidden_contacts;
  size_t forbidden_contact_count;

  // For a robot that moves in a plane, in place of its body's shapes: x, y, x, y, ... around its
  // outline, from its position and with x ahead.
  mabrrt_vector footprint;

  uint64_t reserved[26];
} mabrrt_system_spec;

// Square cells in a plane, row by row from the bottom, as in ROS's OccupancyGrid.
typedef struct {
  size_t columns, rows;  // 0 if there is no map
  double resolution;     // the side of a cell
  double origin[3];      // x, y and heading of the first cell's outer corner
} mabrrt_map_frame;

typedef struct {
  // Bounds on the position, edges included; by default those of the grid. For a manipulator they
  // are optional, and bound its moving links.
  mabrrt_vector min, max;
  const mabrrt_shape *obstacles;
  size_t obstacle_count;
  double collision_resolution;  // a motion this clear is never refused; 0 for the default

  mabrrt_map_frame grid;
  const uint8_t *occupied;  // not 0 where a cell is an obstacle

  double margin;         // the distance to keep from obstacles; a manipulator's padding adds to it
  bool outside_is_free;  // otherwise, where the bounds are the grid's, the body stays on the grid

  // Wherever obstacles are named by their indices, these are counted after them.
  const mabrrt_cloud *clouds;
  size_t cloud_count;

  uint64_t reserved[14];
} mabrrt_world_spec;

// A ball (`state` and `tolerance`), a box (`min` and `max`, infinite where free), or a place for a
// manipulator's tip (`position` and `tolerance`). The surface of each is outside.
typedef struct mabrrt_goal_spec {
  mabrrt_vector state;
  double tolerance;
  mabrrt_vector min, max;
  mabrrt_vector position;
  mabrrt_vector orientation;     // with `position` or alone: a quaternion (x, y, z, w)
  double orientation_tolerance;  // the angle of the turn from there to the tip's

  // In place of `orientation_tolerance`: one for each of the Euler angles of that turn, about x,
  // the new y and the new z. From pi on, an angle is free.
  mabrrt_vector axis_tolerances;

  // Optional: the tip may be within `tolerance` of any point of a box, whose centre is `position`.
  mabrrt_vector box_size;         // its full edge lengths, which may be 0
  mabrrt_vector box_orientation;  // optional: a quaternion (x, y, z, w)

  // In place of all other fields: goals of which a solution may end in any.
  const struct mabrrt_goal_spec *any;
  size_t any_count;

  // Optional: in place of the tip, the frame of this link or attachment, moved by `tool`.
  const char *link;
  const mabrrt_pose *tool;

  // In place of all other fields: places for several links, which must all be there at once.
  const struct mabrrt_goal_spec *all;
  size_t all_count;
  uint64_t reserved[12];
} mabrrt_goal_spec;

typedef struct {
  mabrrt_shape shape;
  double reward;  // 0 to 1
} mabrrt_region;

typedef enum {
  MABRRT_QUADRATURE_EXACT,      // integrate along the motion
  MABRRT_QUADRATURE_ENDPOINTS,  // average the two ends of each edge, as the paper does
} mabrrt_quadrature;

// A force f on a manipulator's tip displaces it by J M J' f, where J is the Jacobian of its
// position.
typedef enum {
  MABRRT_PAYLOAD_PAPER,            // M is the inertia matrix, as the paper prints it
  MABRRT_PAYLOAD_STIFFNESS,        // the inverse of the joints' stiffnesses
  MABRRT_PAYLOAD_IDENTITY,         // the identity
  MABRRT_PAYLOAD_INVERSE_INERTIA,  // the inverse of the inertia matrix
} mabrrt_payload_model;

typedef struct {
  const char *type;  // a name from `mabrrt_cost_name`; NULL for "duration"

  // For "reward_field". Later regions cover earlier ones.
  double background;
  const mabrrt_region *regions;
  size_t region_count;
  mabrrt_quadrature quadrature;
  mabrrt_map_frame map;      // covers the background, and lies under the regions
  const float *map_rewards;  // 0 to 1, or NaN where the background shows

  // For "expression": the cost per second, and optionally a reward from 0 to 1.
  const char *expression, *reward;

  // For "payload_error", which takes a `quadrature` too.
  mabrrt_payload_model model;
  mabrrt_vector force;      // in the world; by default the attachments' weight, or else (0, 0, -9)
  mabrrt_vector stiffness;  // of each planned joint, for that model
  double e_max;             // the error that counts as 1; 0 for the greatest of a seeded sample

  uint64_t reserved[24];
} mabrrt_cost_spec;

typedef struct {
  mabrrt_system_spec system;
  mabrrt_world_spec world;
  mabrrt_vector start;
  mabrrt_goal_spec goal;
  mabrrt_cost_spec cost;
  uint64_t reserved[16];
} mabrrt_problem_spec;

// A validated problem. It never changes, so any number of jobs and threads may share it.
typedef struct mabrrt_problem mabrrt_problem;

// Refuses a spec that makes no sense, a start in collision or out of bounds included. A start that
// is only a little past a bound is moved onto it, with a warning. Error paths are relative to the
// spec.
mabrrt_problem *mabrrt_problem_create(const mabrrt_problem_spec *spec, mabrrt_error *error);

// The same in two steps, for many problems in one place. A scene holds all that is large or slow to
// build: maps, obstacles, formulas, networks and a manipulator's model. It never changes, and the
// problems that are posed in it share it. Error paths are those of a `mabrrt_problem_spec`.
typedef struct {
  mabrrt_system_spec system;
  mabrrt_world_spec world;
  mabrrt_cost_spec cost;

  // Optional, and needed only during the call. The meshes that its manipulator has in common with
  // this one are shared, and not built again. It changes no result.
  const struct mabrrt_scene *earlier;
  uint64_t reserved[15];
} mabrrt_scene_spec;

typedef struct {
  mabrrt_vector start;
  mabrrt_goal_spec goal;
  uint64_t reserved[16];
} mabrrt_query;

typedef struct mabrrt_scene mabrrt_scene;

mabrrt_scene *mabrrt_scene_create(const mabrrt_scene_spec *spec, mabrrt_error *error);
mabrrt_problem *mabrrt_scene_pose(const mabrrt_scene *scene, const mabrrt_query *query,
                                  mabrrt_error *error);

// New values for a rectangle of a map's cells, row by row from the bottom, as in the map.
typedef struct {
  size_t row, column;  // of its first cell in the map
  size_t rows, columns;
  const uint8_t *occupied;  // for the world's grid
  const float *rewards;     // for the cost's map
  uint64_t reserved[6];
} mabrrt_map_window;

// A change to a scene's world. Later windows cover earlier ones.
typedef struct {
  // Wherever obstacles are named by their indices, these are counted after the scene's and after
  // its clouds.
  const mabrrt_shape *obstacles;
  size_t obstacle_count;
  const mabrrt_map_window *cells, *cost_cells;
  size_t cell_window_count, cost_window_count;
  uint64_t reserved[16];
} mabrrt_world_patch;

#define MABRRT_MAX_PATCH_OBSTACLES 10000
#define MABRRT_MAX_PATCH_WINDOWS 1024  // in each list, with up to MABRRT_MAX_MAP_CELLS in all

// A new scene that shares with `scene` all that the patch leaves alone, so that its time and memory
// follow the patch's size. Either may be destroyed first. A patched scene cannot be patched again.
// Error paths start with "/world_patch".
mabrrt_scene *mabrrt_scene_patch(const mabrrt_scene *scene, const mabrrt_world_patch *patch,
                                 mabrrt_error *error);

// One cell of its grid, and one of its cost's map. Off the map, they give false and NaN.
bool mabrrt_scene_cell_is_occupied(const mabrrt_scene *scene, size_t row, size_t column);
float mabrrt_scene_cell_reward(const mabrrt_scene *scene, size_t row, size_t column);

// Roughly the memory that it takes. For a patched scene, that is without what it shares.
size_t mabrrt_scene_bytes(const mabrrt_scene *scene);

// Problems hold their own reference, so a scene may be destroyed before them.
void mabrrt_scene_destroy(mabrrt_scene *scene);

// Jobs hold their own reference, so a problem may be destroyed while they run.
void mabrrt_problem_destroy(mabrrt_problem *problem);

// A problem's settings with the defaults filled in. The pointers last as long as the problem.
typedef struct {
  size_t state_size, control_size;
  size_t position_size;  // the state components that the world bounds; may be 0
  const char *const *state_names;
  const char *const *control_names;
  const bool *state_is_angle;
  const double *control_min, *control_max;  // for plans, so without the reserve
  const double *start;                      // angles wrapped
  double step, max_duration;
  double collision_resolution;            // 0 for a point, whose motion is tested exactly
  const size_t *position;                 // which components those are
  size_t world_size;                      // the world's dimensions; 0 if it has none
  const double *sample_min, *sample_max;  // where the planner draws states: their bounds, if any
  size_t bytes;                           // roughly the memory that it takes, with its scene

  // The components that turn the body about z, then y, then x. SIZE_MAX for each that it lacks.
  size_t heading, pitch, roll;

  uint64_t reserved[13];
} mabrrt_problem_info;

mabrrt_problem_info mabrrt_problem_get_info(const mabrrt_problem *problem);

// Copies up to `capacity` warnings, and returns how many.
size_t mabrrt_problem_warnings(const mabrrt_problem *problem, mabrrt_warning *out, size_t capacity);

// Whether this component of a state is one of the four of a unit quaternion: (x, y, z, w), unless a
// simulator has them in another order.
bool mabrrt_problem_in_quaternion(const mabrrt_problem *problem, size_t component);

// The system's distance between two states. Angles wrap.
double mabrrt_problem_distance(const mabrrt_problem *problem, const double *a, const double *b);

// The signed distance from the robot to the nearest obstacle: negative in collision, infinite if
// there is none, NaN if it takes seconds. docs/maps.md says where it is exact, and where a bound.
double mabrrt_problem_clearance(const mabrrt_problem *problem, const double *state);

// One part of the robot's body, placed in the world. A planar part has z = 0.
typedef struct {
  mabrrt_shape_type type;
  double center[3];
  double size[3];
  double radius;
  double rotation[3][3];   // from the part's axes to the world's
  mabrrt_vector vertices;  // a convex polygon's, in its own axes; they last as long as the problem
  uint64_t reserved[4];
} mabrrt_body_part;

// Places the body at `state` and returns the number of its parts: 0 for a point.
size_t mabrrt_problem_place_body(const mabrrt_problem *problem, const double *state,
                                 mabrrt_body_part parts[MABRRT_MAX_BODY_PARTS]);

// ---- Manipulators -------------------------------------------------------------------------------
//
// All but the first of these need a problem whose system is "arm". Matrices are written row by row,
// N is the number of planned joints, and everything is in the world's frame.

// The pointers last as long as the problem.
typedef struct {
  size_t link_count;  // the spec's links and then its attachments; 0 for any other robot
  const char *const *link_names;
  size_t root, tip;  // among those; if the arm has no tip, the root stands in for it
  size_t sphere_count;
  double e_max;  // that "payload_error" uses; 0 under any other cost

  // The outermost link of each branch of planned joints but the tip's, the longest branch first.
  const size_t *other_tips;
  size_t other_tip_count;

  size_t joint_count;  // N; under acceleration the state is twice as long
  uint64_t reserved[5];
} mabrrt_arm_info;

mabrrt_arm_info mabrrt_problem_get_arm_info(const mabrrt_problem *problem);

// Its quaternion has w >= 0. `jacobian` may be NULL, or gets 6 x N numbers: the velocity of the
// tip, and then its angular velocity, for a unit of each joint's speed.
mabrrt_pose mabrrt_problem_tip(const mabrrt_problem *problem, const double *state,
                               double *jacobian);

// N x N numbers.
void mabrrt_problem_inertia(const mabrrt_problem *problem, const double *state, double *inertia);

// What the N joints must exert to hold still, under a gravity of (0, 0, -9.81).
void mabrrt_problem_gravity_torque(const mabrrt_problem *problem, const double *state,
                                   double *torque);

// What they must exert to accelerate so at these positions and speeds, with what the arm carries.
void mabrrt_problem_efforts(const mabrrt_problem *problem, const double *positions,
                            const double *speeds, const double *accelerations, double *efforts);

// Writes the tip's displacement under "payload_error", and returns its largest component as a share
// of e_max, at most 1. Under any other cost, returns NaN and writes nothing.
double mabrrt_problem_payload_error(const mabrrt_problem *problem, const double *state,
                                    double displacement[3]);

typedef struct {
  double center[3], radius;  // without padding
  size_t link;
} mabrrt_arm_sphere;

// Write `link_count` poses, and `sphere_count` spheres.
void mabrrt_problem_place_links(const mabrrt_problem *problem, const double *state,
                                mabrrt_pose *poses);
void mabrrt_problem_place_spheres(const mabrrt_problem *problem, const double *state,
                                  mabrrt_arm_sphere *spheres);

// The two things that are nearest to each other, of those that may not touch.
typedef struct {
  double distance;  // negative in collision; infinite if there are none; NaN if it takes seconds
  size_t link;
  size_t other;  // an obstacle, or another link
} mabrrt_gap;

// Each has its padding taken off. The first's distance is that of `mabrrt_problem_clearance`.
mabrrt_gap mabrrt_problem_world_gap(const mabrrt_problem *problem, const double *state);
mabrrt_gap mabrrt_problem_self_gap(const mabrrt_problem *problem, const double *state);

// Whether the shapes of two links touch, be that allowed or not, with no padding. It takes its work
// off `*work`, in units of a few nanoseconds. If that leaves 0, the answer means nothing.
bool mabrrt_problem_links_touch(const mabrrt_problem *problem, const double *state, size_t first,
                                size_t second, size_t *work);

// ---- Catalogue ----------------------------------------------------------------------------------

typedef struct {
  const char *name;
  const char *description;
  size_t count;  // 1 for a number, more for a list
  double defaults[8];
} mabrrt_parameter_info;

typedef struct {
  const char *name;
  const char *description;
  size_t state_size, control_size;  // 0 where the problem decides
  const char *const *state_names;   // NULL where the problem decides
  const char *const *control_names;
  const mabrrt_parameter_info *parameters;
  size_t parameter_count;
  uint64_t reserved[8];
} mabrrt_system_info;

// Each returns NULL past the last entry.
const mabrrt_system_info *mabrrt_system_at(size_t index);
const char *mabrrt_cost_name(size_t index);
const char *mabrrt_arm_name(size_t index);  // the bandit's kinds of arm, and then the other methods

// ---- Trajectories -------------------------------------------------------------------------------

// Edge i holds control i for durations[i] seconds, and leads from state i to state i + 1.
typedef struct {
  size_t edge_count;
  size_t state_size, control_size;
  double *states;     // edge_count + 1 rows
  double *controls;   // edge_count rows
  double *durations;  // whole multiples of `step`

  // Set by the library. A problem that leaves its step to the default is checked, expanded and
  // warm-started at this one, unless it is 0.
  double step;

  // Set by the library; `mabrrt_check` ignores them.
  double duration, cost;
  double goal_distance;  // from the last state to the goal's surface; 0 inside

  // How far from the last state, in the system's distance, the controls end when they are
  // integrated much more finely. Infinite if that diverges; NaN for a model in discrete time.
  double integration_error;

  // Set by a job that has a `risk`: what it added to the cost when it compared solutions.
  double risk;

  // Set by the library: the first goal of `any` that holds the last state, or else the nearest.
  size_t goal_index;

  uint64_t reserved[14];
} mabrrt_trajectory;

// NULL if there is no memory.
mabrrt_trajectory *mabrrt_trajectory_copy(const mabrrt_trajectory *trajectory);

// For trajectories that the library returned.
void mabrrt_trajectory_destroy(mabrrt_trajectory *trajectory);

// The same motion with an edge for each integration step.
mabrrt_trajectory *mabrrt_trajectory_expand(const mabrrt_problem *problem,
                                            const mabrrt_trajectory *trajectory,
                                            mabrrt_error *error);

typedef struct {
  double state;      // distance from a stored state to the start, or to its replay
  double bounds;     // excess of a state or control component over its bound
  double collision;  // depth of penetration
  uint64_t reserved[4];
} mabrrt_tolerances;

// Allows rounding in the states (1e-9), and nothing else.
mabrrt_tolerances mabrrt_default_tolerances(void);

typedef enum {
  MABRRT_VIOLATION_NONE,
  MABRRT_VIOLATION_START,           // the first state is not the start
  MABRRT_VIOLATION_DURATION,        // not a positive whole multiple of the step
  MABRRT_VIOLATION_CONTROL_BOUNDS,  // a control is out of bounds
  MABRRT_VIOLATION_STATE_BOUNDS,    // a state is out of bounds, not finite, or breaks a constraint
  MABRRT_VIOLATION_COLLISION,
  MABRRT_VIOLATION_DYNAMICS,  // an edge does not end at the next stored state
  MABRRT_VIOLATION_GOAL,      // the last state is not inside the goal
  MABRRT_VIOLATION_COST,      // the cost of a step is negative, or not finite
} mabrrt_violation;

typedef struct {
  mabrrt_violation violation;  // the first in time
  size_t edge;                 // where it is; edge_count for the goal
  double time;                 // when it is, in seconds from the start
  char message[256];

  // Of the whole replay. Not finite if it could not be completed.
  double cost, duration, goal_distance;
  double integration_error;  // as in a trajectory; NaN too if there is a violation before the goal
  size_t goal_index;         // as in a trajectory

  uint64_t reserved[15];
} mabrrt_verdict;

// Replays each edge from its stored state, in scalar code. Returns false only if there can be no
// verdict; the error's path then starts with "/trajectory" or "/tolerances".
bool mabrrt_check(const mabrrt_problem *problem, const mabrrt_trajectory *trajectory,
                  const mabrrt_tolerances *tolerances, mabrrt_verdict *verdict,
                  mabrrt_error *error);

// The same as a job judges its own solutions: with no tolerance, and however much work it takes.
bool mabrrt_replay(const mabrrt_problem *problem, const mabrrt_trajectory *trajectory,
                   mabrrt_verdict *verdict, mabrrt_error *error);

// ---- Feedback -----------------------------------------------------------------------------------

#define MABRRT_MAX_GAINS 1000000  // numbers in the matrices of one controller

// For each component, an error or a correction that is as bad as that of any other. A smaller state
// scale gives firmer feedback. Each is optional, and by default comes from how the robot moves.
typedef struct {
  mabrrt_vector state_scales, control_scales;
  uint64_t reserved[12];
} mabrrt_controller_spec;

// A time-varying linear-quadratic regulator. In step k, the control is the plan's plus gain k times
// the state's difference from the plan's. After the plan it holds the robot at `rest_state`.
typedef struct {
  const mabrrt_trajectory *plan;  // with an edge for each step
  const double *gains;  // a matrix for each step, and one for rest; each has a row for each control
  const double *rest_state, *rest_control;
  uint64_t can_rest;  // 0 if no state near the end is still; `rest_state` is then the last one
  const double *control_min, *control_max;  // with the reserve
  const double *state_scales, *control_scales;
  uint64_t reserved[15];
} mabrrt_controller;

// `spec` may be NULL. Error paths are its fields, or start with "/trajectory". The controller does
// not need the problem or the trajectory afterwards.
mabrrt_controller *mabrrt_controller_create(const mabrrt_problem *problem,
                                            const mabrrt_trajectory *trajectory,
                                            const mabrrt_controller_spec *spec,
                                            mabrrt_error *error);
void mabrrt_controller_destroy(mabrrt_controller *feedback);

// The control, within its bounds, for a state at a time since the plan's start. A state that is not
// finite gets the plan's own. It allocates nothing, and needs the library's own struct, not a copy.
void mabrrt_controller_control(const mabrrt_controller *feedback, double time, const double *state,
                               double *control);

// ---- Planner settings ---------------------------------------------------------------------------

typedef enum {
  MABRRT_ALGORITHM_MAB_RRT,
  MABRRT_ALGORITHM_MAB_RRT_PAPER,
  MABRRT_ALGORITHM_AO_RRT,
} mabrrt_algorithm;

typedef enum {
  MABRRT_BANDIT_KF_MANB,
  MABRRT_BANDIT_UCB1,
  MABRRT_BANDIT_THOMPSON,
  MABRRT_BANDIT_FIXED,  // learns nothing: a fixed mix of the arms
} mabrrt_bandit;

typedef enum {
  MABRRT_WARMUP_BASELINE,  // sample as AO-RRT does
  MABRRT_WARMUP_BANDIT,    // let the bandit choose between its two fixed arms (Algorithm 1)
} mabrrt_warmup;

typedef enum {
  MABRRT_AIM_CHILD,   // where the stored transition ended
  MABRRT_AIM_TARGET,  // where it was heading (Algorithm 3 to the letter)
} mabrrt_cluster_aim;

typedef enum {
  MABRRT_CLUSTERING_BACKGROUND,
  MABRRT_CLUSTERING_INLINE,  // the worker that ends a run clusters before it plans on
} mabrrt_clustering;

// A "reach" is the farthest that one edge can take the robot, in the system's distance.
typedef struct {
  mabrrt_algorithm algorithm;

  // Growing the tree.
  int candidates;          // rollouts in a cluster arm's extension, 1 to 10,000
  int explore_candidates;  // the same for the uniform and goal arms; 0 follows `candidates`
  double random_share;     // share of iterations that take one random control to a uniform target
  double goal_bias;        // share of goal pulls while no bandit chooses
  double goal_share;       // share of goal pulls set aside while the bandit chooses
  double goal_penalty;     // reaches added to a node's goal distance each time it is tried
  int max_nodes;           // a tree this large starts again; 0 leaves it to the memory limit

  // The bandit.
  mabrrt_bandit bandit;
  mabrrt_warmup warmup;  // before the first clustering
  double initial_mean;   // of the uniform and goal arms
  double initial_deviation;
  double initial_eta;
  double observation_variance;
  double transition_variance;
  double ucb_exploration;

  // Clustering.
  mabrrt_clustering clustering;
  double reward_weight;     // the metric's lambda
  int min_cluster_size[2];  // drawn from this range at each clustering, 2 to 64
  int min_samples;          // neighbours for a core distance, itself included; 0 follows the size
  int max_transitions;      // the most that are kept and clustered, 16 to 20,000

  // Sampling a cluster (Algorithm 3).
  mabrrt_cluster_aim cluster_aim;
  int cluster_tries;              // K
  double perturbation;            // w, in units of delta 1
  double delta1, delta2, delta3;  // in units of the cluster's spacing
  double delta_floor;             // the least spacing, in reaches

  // Bit i switches off the arm or method that `mabrrt_arm_name(i)` names. Only `mab-rrt` has the
  // kinds after "random". At least one kind that can find a first solution must stay on.
  uint32_t arms_off;

  uint64_t reserved[32];
} mabrrt_planner;

mabrrt_planner mabrrt_default_planner(mabrrt_algorithm algorithm);

// The first limit reached ends the job. Counts are totals over all workers. 0 means no limit,
// except for `target_cost`, where any negative number does. In a job with a `risk`, that is
// compared with the cost plus the part of the risk that the start and the goal do not force.
typedef struct {
  double seconds;  // from when planning starts
  uint64_t iterations;
  uint64_t steps;
  uint64_t solutions;  // runs that reached the goal, cheaper than the best or not
  double target_cost;
  double stall_seconds;  // since the last improvement or, before the first, since the start

  // Seconds from the job's submission to its end, the time in the queue included.
  double deadline;

  uint64_t reserved[7];
} mabrrt_budget;

// A budget with no limit set.
mabrrt_budget mabrrt_unlimited_budget(void);

typedef struct {
  mabrrt_planner planner;
  mabrrt_budget budget;
  int workers;  // the most threads to use; 0, or more than the pool has, for all
  uint64_t seed;

  double max_seconds;   // the operator's limit, which does not affect repeatability; 0 for none
  size_t memory_bytes;  // for all workers together

  // Called from any thread, maybe under a lock, when the status changes or the best improves. It
  // must not block or call this library: wake a thread of your own. May be NULL.
  void (*notify)(void *context);
  void *notify_context;

  // What earlier jobs found, for `mab-rrt` to start from. Each may be NULL. The trajectory needs
  // the robot's sizes, but need not be valid here, and its part before the start is dropped. The
  // clusters suit `mab-rrt-paper` too.
  const mabrrt_trajectory *warm_start;
  const struct mabrrt_clusters *clusters;

  // Who waits for whom. Clients, which are any numbers, take turns at the free threads. Among one
  // client's jobs a higher priority starts sooner. Only a job with a deadline makes a running one
  // wait, which then goes on with its budget and its result as they would have been.
  uint64_t client;
  int priority;

  // What the scene's earlier jobs and executions have taught, for `mab-rrt`. Each may be NULL, and
  // may be changed or destroyed once the job is submitted.
  const struct mabrrt_experience *experience;
  const struct mabrrt_risk *risk;

  // From 0 up to 1. Once the warm start is mended, a solution that goes another way replaces it
  // only if it is cheaper by this share.
  double hysteresis;

  uint64_t reserved[21];
} mabrrt_job_settings;

// `mab-rrt` for 5 seconds, on all workers, in 256 MiB.
mabrrt_job_settings mabrrt_default_job_settings(void);

// ---- The pool -----------------------------------------------------------------------------------

// The choice changes the speed, never the result.
typedef enum {
  MABRRT_SIMD_AUTO,
  MABRRT_SIMD_SCALAR,
  MABRRT_SIMD_AVX2,
  MABRRT_SIMD_AVX512,
  MABRRT_SIMD_NEON,
} mabrrt_simd;

typedef struct {
  int threads;  // workers, 1 to 1,024; one more thread clusters
  mabrrt_simd simd;
  uint64_t reserved[8];
} mabrrt_pool_settings;

typedef struct mabrrt_pool mabrrt_pool;

// Refuses an instruction set that this processor lacks.
mabrrt_pool *mabrrt_pool_create(const mabrrt_pool_settings *settings, mabrrt_error *error);

// Destroy the pool's jobs first.
void mabrrt_pool_destroy(mabrrt_pool *pool);

// The instruction set in use; never MABRRT_SIMD_AUTO.
mabrrt_simd mabrrt_pool_simd(const mabrrt_pool *pool);

// ---- Jobs ---------------------------------------------------------------------------------------

typedef struct mabrrt_job mabrrt_job;

// Queues a job; one that starts inside its goal has ended on return. Error paths are relative to
// the settings, such as "/planner/candidates".
//
// With one worker, and a budget that has `iterations` or `steps` or has no limit in seconds, the
// seed fixes the result bit for bit.
mabrrt_job *mabrrt_job_submit(mabrrt_pool *pool, const mabrrt_problem *problem,
                              const mabrrt_job_settings *settings, mabrrt_error *error);

// Whether `mabrrt_job_submit` would take these settings.
bool mabrrt_job_validate(const mabrrt_problem *problem, const mabrrt_job_settings *settings,
                         mabrrt_error *error);

// Shares a solution from elsewhere with a running job, whose workers then prune by it and improve
// on it. Returns whether it replayed as valid and became the job's best.
bool mabrrt_job_offer(mabrrt_job *job, const mabrrt_trajectory *solution);

// Returns at once. The job keeps its best, and ends as soon as its workers notice.
void mabrrt_job_cancel(mabrrt_job *job);

// Blocks until the job has ended.
void mabrrt_job_wait(mabrrt_job *job);

// Cancels, waits and frees. No notification comes after it returns.
void mabrrt_job_destroy(mabrrt_job *job);

typedef enum {
  MABRRT_STATUS_QUEUED,
  MABRRT_STATUS_RUNNING,
  MABRRT_STATUS_FINISHED,
  MABRRT_STATUS_CANCELLED,
  MABRRT_STATUS_FAILED,
} mabrrt_status;

typedef enum {
  MABRRT_STOP_NONE,  // the job has not ended
  MABRRT_STOP_SECONDS,
  MABRRT_STOP_ITERATIONS,
  MABRRT_STOP_STEPS,
  MABRRT_STOP_SOLUTIONS,
  MABRRT_STOP_TARGET_COST,
  MABRRT_STOP_STALL_SECONDS,
  MABRRT_STOP_OPTIMAL,
  MABRRT_STOP_CANCELLED,
  MABRRT_STOP_SERVER_LIMIT,  // `max_seconds`
  MABRRT_STOP_MEMORY,
  MABRRT_STOP_ERROR,
  MABRRT_STOP_INFEASIBLE,  // it is proven that there is no solution
  MABRRT_STOP_DEADLINE,
} mabrrt_stop_reason;

typedef struct {
  uint64_t pulls;
  uint64_t improvements;  // pulls that completed a new best solution
  uint64_t declined;      // times chosen with nothing to offer; the bandit chose again
} mabrrt_arm_stats;

typedef struct {
  uint64_t iterations, steps;
  uint64_t solutions;
  uint64_t full_trees;  // trees that reached their node limit and started again

  // What became of each iteration: it added a node, or every candidate was invalid and it counts
  // under the fault of the one that came closest to the target.
  struct {
    uint64_t added, collision, out_of_bounds, non_finite;
  } extensions;

  // Invalid candidates that came closer to the target than the one taken; and the rollouts of every
  // method that came to no finite end.
  struct {
    uint64_t collision, out_of_bounds, non_finite;
  } rejected_candidates;

  mabrrt_arm_stats arms[MABRRT_MAX_ARM_KINDS];  // in the order of `mabrrt_arm_name`

  uint64_t pruned;  // iterations whose new node could not come near the best solution's cost

  // What each arm's or method's pulls took, in about nanoseconds. It is counted, and never timed.
  uint64_t work[MABRRT_MAX_ARM_KINDS];

  uint64_t reserved[16];
} mabrrt_counts;

typedef struct {
  mabrrt_status status;
  mabrrt_stop_reason stop_reason;
  const char *stop_detail;  // for `memory`, `error` and `infeasible`; it lasts as long as the job
  int workers;              // the most that the job may use
  double seconds, queued_seconds;
  double best_cost;  // infinite until there is a solution
  size_t improvement_count;
  uint64_t clusterings;
  double clustering_seconds;
  mabrrt_counts counts;
  uint64_t reserved[16];
} mabrrt_progress;

// Once this reports an ended job, nothing about the job changes any more.
mabrrt_progress mabrrt_job_progress(const mabrrt_job *job);

// Copies up to `capacity` warnings, and returns how many: the problem's, and then those of the
// search so far. Those about the present best or nearest miss may go again.
size_t mabrrt_job_warnings(const mabrrt_job *job, mabrrt_warning *out, size_t capacity);

// Copies of the cheapest solution, and of the valid trajectory that ends nearest to the goal. NULL
// if there is none, or no memory. There is no nearest miss once there is a solution. A smoother
// solution of the same cost may replace the best, which is no improvement and is not notified.
mabrrt_trajectory *mabrrt_job_best(const mabrrt_job *job);
mabrrt_trajectory *mabrrt_job_nearest_miss(const mabrrt_job *job);

typedef struct {
  double cost, seconds;
  uint64_t iterations, steps;
} mabrrt_improvement;

// Copies up to `capacity` improvements from number `first` on, and returns how many. Their costs
// fall strictly, and the last is the best solution's.
size_t mabrrt_job_improvements(const mabrrt_job *job, size_t first, mabrrt_improvement *out,
                               size_t capacity);

// The `risk` of each of those. It is 0 unless the job has a risk model. Then it is the sum of cost
// and risk that falls strictly, and the cost alone may rise.
size_t mabrrt_job_improvement_risks(const mabrrt_job *job, size_t first, double *out,
                                    size_t capacity);

// The transitions of one clustering, and what HDBSCAN made of them.
typedef struct mabrrt_clusters {
  size_t transition_count, state_size;
  double *parents, *children;  // a row for each transition
  double *rewards;
  int *labels;  // the cluster of each transition, or -1 for noise

  size_t cluster_count;
  double *cluster_rewards;  // the mean of each cluster

  int min_cluster_size, min_samples;
  double reward_weight;
  double seconds;  // that the clustering took

  uint64_t reserved[8];
} mabrrt_clusters;

// A copy of the latest clustering. NULL if there is none, or no memory.
mabrrt_clusters *mabrrt_job_clusters(const mabrrt_job *job);

// NULL if there is no memory.
mabrrt_clusters *mabrrt_clusters_copy(const mabrrt_clusters *clusters);
void mabrrt_clusters_destroy(mabrrt_clusters *clusters);

// Families of routes that go the same way, as HDBSCAN found them. The cheapest comes first.
typedef struct {
  size_t count, state_size;
  size_t point_count;      // the states that outline one family
  double *states;          // for each family, `point_count` rows along its cheapest route
  double *costs;           // of those routes; a prediction if none of the family is a solution yet
  uint64_t *route_counts;  // the members of each
  uint64_t *pulls;         // how often the bandit chose each
  uint64_t reserved[8];
} mabrrt_families;

// A copy of a job's latest families. NULL if there are none, or no memory.
mabrrt_families *mabrrt_job_families(const mabrrt_job *job);

// NULL if there is no memory.
mabrrt_families *mabrrt_families_copy(const mabrrt_families *families);
void mabrrt_families_destroy(mabrrt_families *families);

// ---- Experience ---------------------------------------------------------------------------------

// The motions that jobs have found in one scene, whatever their starts and goals. A job that is
// given it starts from them, and from parts of them. It trusts none without a replay.
typedef struct mabrrt_experience mabrrt_experience;

typedef struct {
  size_t memory_bytes;  // beyond which it forgets the least useful motions; 0 for 4 MiB
  uint64_t reserved[8];
} mabrrt_experience_settings;

// `problem` is any in the scene. The pool's background thread clusters the motions, so destroy the
// experience first. With no pool, the first job to need the clusters makes them. `settings` may be
// NULL.
mabrrt_experience *mabrrt_experience_create(mabrrt_pool *pool, const mabrrt_problem *problem,
                                            const mabrrt_experience_settings *settings,
                                            mabrrt_error *error);
void mabrrt_experience_destroy(mabrrt_experience *experience);

// Offers it a solution, with its `step` and `cost`, under a key that is above all earlier ones. It
// may forget that one or others at once. Error paths start with "/motion" or "/key".
bool mabrrt_experience_add(mabrrt_experience *experience, uint64_t key,
                           const mabrrt_trajectory *solution, mabrrt_error *error);

// Copies up to `capacity` keys of the motions that it keeps, in rising order, and returns how many
// it keeps. Adding just those motions to a new experience gives one that plans alike, bit for bit.
size_t mabrrt_experience_keys(const mabrrt_experience *experience, uint64_t *out, size_t capacity);

// Copies. NULL if there is none, or no memory.
mabrrt_trajectory *mabrrt_experience_motion(const mabrrt_experience *experience, uint64_t key);
mabrrt_families *mabrrt_experience_families(const mabrrt_experience *experience);

// Roughly the memory that it takes.
size_t mabrrt_experience_bytes(const mabrrt_experience *experience);

// ---- Executions ---------------------------------------------------------------------------------

#define MABRRT_MAX_EXECUTION_STATES 100000

// What a robot really did while it followed a plan.
typedef struct {
  const mabrrt_trajectory *plan;
  size_t count;
  const double *times;   // rising, in seconds from the plan's start
  const double *states;  // a row for each time
  bool failed;           // it stopped short, as at an unseen obstacle
  uint64_t reserved[8];
} mabrrt_execution;

// How far an execution strayed. Distances are in the world, or else in the system's distance.
typedef struct {
  double deviation;       // the greatest
  double deviation_time;  // when that was
  uint64_t reserved[8];
} mabrrt_execution_summary;

// Refuses an execution that does not fit its plan, or the problem's robot. `problem` is any in the
// scene. Error paths are relative to the execution, such as "/times/3".
bool mabrrt_execution_summarise(const mabrrt_problem *problem, const mabrrt_execution *execution,
                                mabrrt_execution_summary *summary, mabrrt_error *error);

// Where executions strayed or failed in one scene. A job that is given it keeps more room there, or
// goes another way. It never changes, and the same executions always give the same one.
typedef struct mabrrt_risk mabrrt_risk;

// The executions are in order, oldest first.
mabrrt_risk *mabrrt_risk_create(const mabrrt_problem *problem, const mabrrt_execution *executions,
                                size_t count, mabrrt_error *error);
void mabrrt_risk_destroy(mabrrt_risk *risk);

// Roughly the memory that it takes.
size_t mabrrt_risk_bytes(const mabrrt_risk *risk);

// One cluster of transitions that strayed or failed, as a ball in the world.
typedef struct {
  double center[3], radius;  // z is 0 in a plane; both are 0 for a robot with no place in a world
  double deviation;          // the room that plans keep there
  bool is_blocked;           // executions stopped there, so plans go another way
  size_t transition_count;
  uint64_t reserved[8];
} mabrrt_risk_region;

// Copies up to `capacity` regions, and returns how many there are.
size_t mabrrt_risk_regions(const mabrrt_risk *risk, mabrrt_risk_region *out, size_t capacity);

#ifdef __cplusplus
}
#endif

#endif
