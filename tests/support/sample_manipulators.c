#include "sample_manipulators.h"

#include "sample_meshes.h"

#include "support/numbers.h"

#define SPHERE(x, y, z, r)                                                                         \
  { MABRRT_SHAPE_SPHERE, LIST(x, y, z), .radius = (r) }
#define SHAPES(...)                                                                                \
  (const mabrrt_shape[]){__VA_ARGS__}, sizeof((mabrrt_shape[]){__VA_ARGS__}) / sizeof(mabrrt_shape)

static const mabrrt_link two_links[] = {
    {.name = "base"},
    {"upper", SHAPES(SPHERE(1, 0, 0, 0.1)), 2, .mass_frame.position = {1, 0, 0}},
    {"lower", SHAPES(SPHERE(1, 0, 0, 0.1)), 1, .mass_frame.position = {1, 0, 0}},
    {.name = "hand"},
};

static const mabrrt_joint two_joints[] = {
    {"shoulder", MABRRT_JOINT_REVOLUTE, "base", "upper", .axis = {0, 0, 1}, -3, 3, 1},
    {"elbow", MABRRT_JOINT_CONTINUOUS, "upper", "lower", .origin.position = {1, 0, 0},
     .axis = {0, 0, 1}, .speed = 2},
    {"wrist", MABRRT_JOINT_FIXED, "lower", "hand", .origin.position = {1, 0, 0}},
};

static const mabrrt_problem_spec two_link = {
    .system = {"arm", .arm = {two_links, two_joints, .link_count = 4, .joint_count = 3}},
    .start = LIST(0, 0),
    .goal = {LIST(1, 1), .tolerance = 0.1},
};

#define WEIGHING(kg)                                                                               \
  .mass = (kg), {{0.01, 0.02, 0.1}, {0.1, 0.2, 0.3, 1}}, {                                         \
    0.02 * (kg), 0.001, -0.002, 0.03 * (kg), 0.001, 0.01 * (kg)                                    \
  }

static const mabrrt_link crooked_links[] = {
    {"foot", SHAPES({MABRRT_SHAPE_CYLINDER, LIST(0, 0, 0.1), .radius = 0.1, .height = 0.2}),
     WEIGHING(5)},
    {"waist", SHAPES(SPHERE(0, 0, 0.05, 0.07)), WEIGHING(4)},
    {"upper", SHAPES({MABRRT_SHAPE_BOX, LIST(0, 0, 0.2), .size = LIST(0.06, 0.08, 0.3)}),
     WEIGHING(3)},
    {"sleeve", SHAPES(SPHERE(0, 0, 0, 0.05), SPHERE(0, 0, 0.08, 0.04)), WEIGHING(2)},
    {"rod", SHAPES(SPHERE(0, 0, 0, 0.03), SPHERE(0, 0, 0.05, 0.03), SPHERE(0, 0, 0.1, 0.03)),
     WEIGHING(1)},
    {"wrist", SHAPES(SPHERE(0, 0, 0.02, 0.03)), WEIGHING(1)},
    {"palm", SHAPES(SPHERE(0.03, 0, 0.03, 0.02), SPHERE(-0.03, 0, 0.03, 0.02)), WEIGHING(0.5)},
    {"finger", SHAPES(SPHERE(0, 0, 0.03, 0.004)), WEIGHING(0.3)},
};

static const mabrrt_joint crooked_joints[] = {
    {"grip", MABRRT_JOINT_PRISMATIC, "palm", "finger", .origin.position = {0, 0, 0.06},
     .axis = {1, 0, 0}, 0.01, 0.04},
    {"turn", MABRRT_JOINT_CONTINUOUS, "foot", "waist", .origin.position = {0, 0, 0.25},
     .axis = {0, 0, -1}, .speed = 2},
    {"lean",
     MABRRT_JOINT_REVOLUTE,
     "waist",
     "upper",
     .origin = {{0.03, 0, 0.08}, {0, 0, 0.2, 1}},
     {0, 2, 0},
     -2,
     2,
     2},
    {"bend", MABRRT_JOINT_REVOLUTE, "upper", "sleeve", .origin.position = {0, 0.02, 0.4},
     .axis = {0.1, 1, 0.2}, -2.9, 2.9, 2},
    {"reach", MABRRT_JOINT_PRISMATIC, "sleeve", "rod", .origin.position = {0, 0, 0.15},
     .axis = {0, 0.1, 1}, 0, 0.2, 0.5},
    {"nod",
     MABRRT_JOINT_REVOLUTE,
     "rod",
     "wrist",
     .origin = {{0, 0, 0.15}, {0.1, 0, 0, 1}},
     {1, 0, 0},
     -2.6,
     2.6,
     3},
    {"twist", MABRRT_JOINT_REVOLUTE, "wrist", "palm", .origin.position = {0, 0, 0.05},
     .axis = {0, 0, 1}, -3, 3, 3},
};

static const mabrrt_link_pair neighbours[] = {
    {"foot", "waist"}, {"waist", "upper"}, {"upper", "sleeve"}, {"rod", "wrist"}};

static const mabrrt_shape workshop[] = {
    {MABRRT_SHAPE_BOX, LIST(0, 0, -0.05), .size = LIST(3, 3, 0.1)},
    {MABRRT_SHAPE_BOX, LIST(0.6, 0, 0.6), LIST(0.4, 0.8, 0.02),
     .orientation = LIST(0, 0.1, 0.2, 1)},
    {MABRRT_SHAPE_CYLINDER, LIST(-0.4, 0.4, 0.5), .radius = 0.05, LIST(0.1, 0, 0, 1), .height = 1},
    SPHERE(-0.2, -0.6, 0.7, 0.15),
};

static const mabrrt_attachment carried[] = {
    {"ball", "palm", SHAPES(SPHERE(-0.02, 0, 0.1, 0.035)), .mass = 2}};
static const mabrrt_exemption standing[] = {{"foot", (const size_t[]){0}, 1}};

static const mabrrt_problem_spec crooked = {
    .system = {"arm", .arm = {crooked_links, crooked_joints, COUNT_OF(crooked_links),
                              COUNT_OF(crooked_joints), .tip = "palm", .tool.position = {0, 0, 0.1},
                              .disabled_pairs = neighbours, .disabled_pair_count = 4,
                              .exemptions = standing, .exemption_count = 1, .attachments = carried,
                              .attachment_count = 1}},
    .world = {.obstacles = workshop, .obstacle_count = COUNT_OF(workshop)},
    .start = LIST(0, 0, 0, 0.1, 0, 0),
    .goal = {LIST(3, 0.5, 1.5, 0.1, 0, 0), .tolerance = 0.5},
};

#define ROD(radius)                                                                                \
  SHAPES(SPHERE(0.1, 0, 0, radius), SPHERE(0.17, 0, 0, radius), SPHERE(0.24, 0, 0, radius))

static const mabrrt_link branched_links[] = {
    {.name = "foot"},
    {"tail", SHAPES(SPHERE(0.3, 0, 0, 0.03)), WEIGHING(1)},
    {"waist", SHAPES(SPHERE(0, 0, 0, 0.05)), WEIGHING(4)},
    {"left_upper", ROD(0.025), WEIGHING(3)},
    {"left_lower", ROD(0.02), WEIGHING(2)},
    {"left_hand", SHAPES(SPHERE(0.08, 0, 0, 0.015)), WEIGHING(1)},
    {"right_upper", ROD(0.025), WEIGHING(2.5)},
    {"right_lower", ROD(0.02), WEIGHING(1.5)},
    {"right_rod", SHAPES(SPHERE(0, 0, 0, 0.01)), WEIGHING(0.3)},
    {"right_hand", SHAPES(SPHERE(0.08, 0, 0, 0.015)), WEIGHING(0.5)},
};

#define HINGE(name, parent, child, x, y, lean, range)                                              \
  name, MABRRT_JOINT_REVOLUTE, parent, child, .origin.position = {x, y, 0}, .axis = {0, lean, 1},  \
                                              -(range), range, 2

static const mabrrt_joint branched_joints[] = {
    {"turn", MABRRT_JOINT_CONTINUOUS, "foot", "waist", .origin.position = {0, 0, 0.3},
     .axis = {0, 0.1, 1}, .speed = 1},
    {"wag", MABRRT_JOINT_CONTINUOUS, "foot", "tail", .origin.position = {0.1, 0, 0.22},
     .axis = {0, 0, 1}, .leader = "turn", .multiplier = -2},
    {HINGE("left_swing", "waist", "left_upper", 0, 0.15, 0.02, 1.2)},
    {HINGE("left_bend", "left_upper", "left_lower", 0.3, 0, -0.03, 2)},
    {HINGE("left_wrist", "left_lower", "left_hand", 0.3, 0, 0.1, 4), .leader = "left_bend",
     .multiplier = -2.5, .offset = 0.5},
    {HINGE("right_swing", "waist", "right_upper", 0, -0.15, 0, 1.2)},
    {HINGE("right_bend", "right_upper", "right_lower", 0.3, 0, 0.03, 2.9)},
    {"reach", MABRRT_JOINT_PRISMATIC, "right_lower", "right_rod", .origin.position = {0.3, 0, 0},
     .axis = {1, 0, 0}, 0, 0.15, 0.5},
    {HINGE("right_wrist", "right_rod", "right_hand", 0, 0, 0.2, 3), .leader = "left_wrist",
     .multiplier = 0.5, .offset = -0.1},
};

static const char *const in_no_order[] = {"right_bend", "left_bend",  "turn",
                                          "reach",      "left_swing", "right_swing"};

static const mabrrt_problem_spec branched = {
    .system = {"arm", .arm = {branched_links, branched_joints, COUNT_OF(branched_links),
                              COUNT_OF(branched_joints), .tip = "right_hand",
                              .planned_joints = in_no_order, .planned_joint_count = 6}},
    .world = {.obstacles = workshop, .obstacle_count = COUNT_OF(workshop)},
    .start = LIST(0, 0, 0, 0.1, 0, 0),
    .goal = {LIST(0.5, 0.5, -1, 0.1, 0, 0), .tolerance = 0.5},
};

mabrrt_problem_spec branched_manipulator(void) {
  return branched;
}

mabrrt_problem_spec two_link_manipulator(void) {
  return two_link;
}

mabrrt_problem_spec crooked_manipulator(void) {
  return crooked;
}

mabrrt_problem_spec with_meshes(mabrrt_problem_spec spec) {
  static sample_mesh meshes[16];
  static mabrrt_link links[16];
  static mabrrt_shape shapes[32];
  sample_mesh *mesh = meshes;
  mabrrt_shape *shape = shapes;
  for (size_t i = 0; i < spec.system.arm.link_count; i++) {
    const mabrrt_link own = links[i] = spec.system.arm.links[i];
    links[i].shapes = shape;
    for (const mabrrt_shape *s = own.shapes; s && s < own.shapes + own.shape_count; s++) {
      *shape++ = s->type == MABRRT_SHAPE_BOX ? mesh_of_box(mesh++, *s, 3) : *s;
    }
  }
  spec.system.arm.links = links;

  static const double ring_center[3] = {-0.45, 0.3, 0.5};
  static double points[2000][3];
  static const mabrrt_cloud cloud = {{(const double *)points, (size_t)3 * 2000}, .radius = 0.004};
  for (size_t i = 0; i < 2000; i++) {
    const double u = fmod((double)i * 0.755, 1), v = fmod((double)i * 0.5698, 1);
    points[i][0] = 0.5 * u - 0.4;
    points[i][1] = -0.45 - 0.1 * sin(9 * u);
    points[i][2] = 0.2 + 0.5 * v;
  }
  shape[0] = spec.world.obstacles[0];
  shape[1] = mesh_of_ring(mesh, 0.15, 0.02);
  shape[1].center = (mabrrt_vector){ring_center, 3};
  spec.world = (mabrrt_world_spec){
      .obstacles = shape, .obstacle_count = 2, .clouds = &cloud, .cloud_count = 1};
  return spec;
}
