#include "../support/sample_manipulators.h"
#include "common.h"
#include "robots/manipulator/manipulator.h"

#include <stdio.h>

// The two-link manipulator, with links and joints that a test may change and add to.
static mabrrt_link links[40];
static mabrrt_joint joints[40];

static mabrrt_problem_spec editable_manipulator(void) {
  mabrrt_problem_spec spec = two_link_manipulator();
  mabrrt_arm_spec *manipulator = &spec.system.arm;
  manipulator->links = memcpy(links, manipulator->links, manipulator->link_count * sizeof *links);
  manipulator->joints =
      memcpy(joints, manipulator->joints, manipulator->joint_count * sizeof *joints);
  return spec;
}

#define assert_edit_refused(edit, field, phrase)                                                   \
  do {                                                                                             \
    mabrrt_problem_spec spec = editable_manipulator();                                             \
    mabrrt_arm_spec *manipulator = &spec.system.arm;                                               \
    (void)manipulator, (void)(edit);                                                               \
    assert_refused(spec, field, phrase);                                                           \
  } while (0)

static void add_link(mabrrt_arm_spec *manipulator, const char *name, const char *parent,
                     mabrrt_joint_type type) {
  links[manipulator->link_count++] = (mabrrt_link){.name = name};
  joints[manipulator->joint_count++] =
      (mabrrt_joint){name, type, parent, name, .axis = {1, 0, 0}, 0.1, 0.5, 1};
}

Test(manipulator, the_state_is_the_planned_joints) {
  mabrrt_problem_spec spec = two_link_manipulator();
  spec.system.arm.limits =
      &(mabrrt_joint_limits){"shoulder", .has_max = true, .has_speed = true, .max = 2, .speed = 3};
  spec.system.arm.limit_count = 1;
  mabrrt_problem *p = must_create(spec);
  const mabrrt_problem_info info = mabrrt_problem_get_info(p);
  cr_assert_str_eq(info.state_names[1], "elbow");
  cr_assert_str_eq(info.control_names[0], "shoulder_speed");
  cr_assert(!info.state_is_angle[0] && info.state_is_angle[1] && p->robot.steers);
  cr_assert(info.sample_min[0] == -3 && info.sample_max[0] == 2);
  cr_assert(info.control_min[0] == -3 && info.control_max[1] == 2);
  cr_assert(info.step == 0.02 && info.collision_resolution == 0.001);
  cr_assert_eq(mabrrt_problem_get_arm_info(p).tip, 3);
  assert_near(mabrrt_problem_distance(p, AT(0, 3), AT(1, -3)), hypot(1, 2 * M_PI - 6), 1e-12);
  double next[2];
  robot_advance(&p->robot, AT(0, 3.13), AT(1, 2), next);
  assert_near(next[1], 3.17 - 2 * M_PI, 1e-12);
  mabrrt_problem_destroy(p);
}

Test(manipulator, the_mount_the_tool_and_held_joints_move_the_tip) {
  mabrrt_problem_spec spec = two_link_manipulator();
  mabrrt_arm_spec *manipulator = &spec.system.arm;
  manipulator->root = "upper";
  manipulator->held_joints = &(mabrrt_held_joint){"shoulder", M_PI_2};
  manipulator->held_joint_count = 1;
  manipulator->mount = (mabrrt_pose){{5, 0, 0}, {1, 0, 0, 1}};  // its y axis points up
  manipulator->tool.position[0] = 0.5;
  spec.start = spec.goal.state = VECTOR(0);
  mabrrt_problem *p = must_create(spec);
  const mabrrt_pose tip = mabrrt_problem_tip(p, AT(-M_PI_2), NULL);
  assert_near(distance3(tip.position, AT(6.5, 0, 1)), 0, 1e-12);
  assert_near(distance3(tip.orientation, AT(M_SQRT1_2, 0, 0)), 0, 1e-12);

  mabrrt_arm_sphere spheres[2];
  mabrrt_problem_place_spheres(p, AT(-M_PI_2), spheres);
  assert_near(distance3(spheres[1].center, AT(6, 0, 1)), 0, 1e-12);
  cr_assert(spheres[1].link == 2 && spheres[1].radius == 0.1);
  mabrrt_problem_destroy(p);
}

Test(manipulator, links_that_form_no_tree_are_refused) {
  assert_edit_refused(manipulator->link_count = 0, "/system/links", "1 to 256 links");
  assert_edit_refused(manipulator->joint_count = 257, "/system/joints", "256 joints");
  assert_edit_refused(links[2].name = "base", "/system/links/2/name", "already a link \"base\"");
  assert_edit_refused(joints[1].name = NULL, "/system/joints/1/name", "needs a name");
  assert_edit_refused(joints[1].parent = "uper", "/system/joints/1/parent",
                      "joint \"elbow\": there is no link \"uper\"");
  assert_edit_refused(joints[2].child = "upper", "/system/joints/2/child",
                      "already the child of joint \"shoulder\"");
  assert_edit_refused(joints[0].parent = "hand", "/system/joints/2", "cycle");
  assert_edit_refused(joints[2].parent = "hand", "/system/joints/2", "cycle");
  assert_edit_refused(manipulator->joint_count = 2, "/system/links/3",
                      "\"base\" and \"hand\" are both roots");
}

static void plan(mabrrt_arm_spec *manipulator, const char *first, const char *second) {
  static const char *names[2];
  names[0] = first;
  names[1] = second;
  manipulator->planned_joints = names;
  manipulator->planned_joint_count = 2;
}

Test(manipulator, listed_joints_and_mimic_joints_that_make_no_sense_are_refused) {
  const char *second = "/system/planned_joints/1";
  assert_edit_refused(plan(manipulator, "elbow", "elbow"), second, "twice");
  assert_edit_refused(plan(manipulator, "elbow", "wrist"), second, "is fixed");
  assert_edit_refused(plan(manipulator, "elbow", NULL), second, "needs the name");
  assert_edit_refused(manipulator->planned_joint_count = 1, "/system/planned_joints/0",
                      "needs the name");
  assert_edit_refused((plan(manipulator, "elbow", "shoulder"), manipulator->root = "upper"), second,
                      "does not descend");
  assert_edit_refused((plan(manipulator, "elbow", "shoulder"), manipulator->tip = "base"),
                      "/system/tip", "no planned joint moves");
  assert_edit_refused((plan(manipulator, "shoulder", "elbow"), joints[1].leader = "shoulder"),
                      second, "mimics another");
  assert_edit_refused(joints[1].leader = "knee", "/system/joints/1/leader", "no joint \"knee\"");
  assert_edit_refused(joints[2].leader = "elbow", "/system/joints/2/leader", "is fixed");
  assert_edit_refused((joints[1].leader = "shoulder", joints[1].multiplier = NAN),
                      "/system/joints/1/multiplier", "elbow");
}

Test(manipulator, the_tip_of_listed_joints_is_their_end_if_they_have_just_one) {
  mabrrt_problem_spec spec = editable_manipulator();
  add_link(&spec.system.arm, "head", "base", MABRRT_JOINT_CONTINUOUS);
  plan(&spec.system.arm, "elbow", "shoulder");
  mabrrt_problem *p = must_create(spec);
  mabrrt_arm_info info = mabrrt_problem_get_arm_info(p);
  cr_assert(info.tip == 3 && info.other_tip_count == 0);
  assert_near(mabrrt_problem_tip(p, AT(M_PI_2, 0), NULL).position[1], 1, 1e-12);
  mabrrt_problem_destroy(p);

  plan(&spec.system.arm, "head", "shoulder");
  p = must_create(spec);
  info = mabrrt_problem_get_arm_info(p);
  cr_assert(info.tip == info.root && info.other_tip_count == 2);
  cr_assert(info.other_tips[0] == 3 && info.other_tips[1] == 4);
  mabrrt_problem_destroy(p);
}

Test(manipulator, the_chain_needs_two_clear_ends) {
  assert_edit_refused(manipulator->tip = "claw", "/system/tip", "no link \"claw\"");
  assert_edit_refused(manipulator->root = "floor", "/system/root", "no link \"floor\"");
  assert_edit_refused(manipulator->tip = "base", "/system/tip", "joints must move");
  assert_edit_refused((manipulator->root = "lower", manipulator->tip = "upper"), "/system/tip",
                      "does not descend");
  assert_edit_refused(add_link(manipulator, "head", "base", MABRRT_JOINT_REVOLUTE), "/system/tip",
                      "two branches");
  assert_edit_refused(add_link(manipulator, "camera", "lower", MABRRT_JOINT_FIXED), "/system/tip",
                      "ends in both");

  mabrrt_problem_spec spec = editable_manipulator();
  char names[31][8];
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    snprintf(names[i], sizeof names[i], "%zu", i);
    add_link(&spec.system.arm, names[i], i ? names[i - 1] : "hand", MABRRT_JOINT_CONTINUOUS);
  }
  assert_refused(spec, "/system/tip", "not 33");

  // The longest that there may be, with links of no shape.
  spec.system.arm.tip = names[29];
  spec.start = spec.goal.state = (mabrrt_vector){(const double[32]){0}, 32};
  mabrrt_problem_destroy(must_create(spec));
}

Test(manipulator, the_default_step_suits_a_long_reach_or_a_long_control) {
  for (int variant = 0; variant < 2; variant++) {
    mabrrt_problem_spec spec = editable_manipulator();
    joints[1].origin.position[0] = variant == 0 ? 1000 : 1;
    spec.system.max_duration = variant == 0 ? 0 : 21;
    mabrrt_problem *p = must_create(spec);
    const mabrrt_problem_info info = mabrrt_problem_get_info(p);
    assert_near(info.step, variant == 0 ? 0.001 : 0.25, 1e-12);
    assert_near(info.max_duration, variant == 0 ? 0.015 : 21, 1e-12);
    mabrrt_problem_destroy(p);
  }
}

Test(manipulator, bad_numbers_are_refused_by_name) {
  assert_edit_refused(joints[0].axis[2] = 0, "/system/joints/0/axis", "joint \"shoulder\"");
  assert_edit_refused(joints[0].min = 4, "/system/joints/0", "above its upper limit");
  assert_edit_refused(joints[0].max = NAN, "/system/joints/0/max", "joint \"shoulder\"");
  assert_edit_refused(joints[1].speed = 0, "/system/joints/1/speed", "needs a speed limit");
  assert_edit_refused(joints[1].origin.position[1] = INFINITY, "/system/joints/1/origin/position/1",
                      "elbow");
  assert_edit_refused(links[1].mass = -1, "/system/links/1/mass", "link \"upper\"");
  assert_edit_refused(links[1].shapes = &(mabrrt_shape){.type = MABRRT_SHAPE_SPHERE},
                      "/system/links/1/shapes/0/radius", "link \"upper\"");
  assert_edit_refused(manipulator->padding = -1, "/system/padding", "must be from 0");
  assert_edit_refused(spec.system.step = 1.6, "/system/step", "over 1000 collision tests");
  assert_edit_refused((spec.system.step = 1.6, spec.world.collision_resolution = 0.1),
                      "/system/step", "half a turn");
  static const mabrrt_shape many[MABRRT_MAX_ARM_SPHERES];
  assert_edit_refused((links[0].shapes = many, links[0].shape_count = COUNT_OF(many)),
                      "/system/links", "1024 collision shapes");
}

Test(manipulator, settings_must_name_things_that_they_suit) {
  assert_edit_refused((manipulator->limit_count = 1,
                       manipulator->limits = &(mabrrt_joint_limits){.joint = "wrist"}),
                      "/system/limits/0/joint", "is fixed");
  assert_edit_refused((manipulator->limit_count = 1,
                       manipulator->limits = &(mabrrt_joint_limits){"elbow", .has_min = true}),
                      "/system/limits/0", "both min and max");
  assert_edit_refused((manipulator->held_joint_count = 1,
                       manipulator->held_joints = &(mabrrt_held_joint){"elbow", 0}),
                      "/system/held_joints/0/joint", "is planned");
  assert_edit_refused((manipulator->root = "upper", manipulator->held_joint_count = 1,
                       manipulator->held_joints = &(mabrrt_held_joint){"shoulder", 4}),
                      "/system/held_joints/0/position", "from -3 to 3");
  assert_edit_refused((manipulator->disabled_pair_count = 1,
                       manipulator->disabled_pairs = &(mabrrt_link_pair){"base", "x"}),
                      "/system/disabled_pairs/0/1", "no link \"x\"");
  assert_edit_refused(
      (manipulator->exemption_count = 1,
       manipulator->exemptions = &(mabrrt_exemption){"base", (size_t[]){SIZE_MAX}, 1}),
      "/system/exemptions/0/obstacles/0", "no obstacle");
  assert_edit_refused((manipulator->attachment_count = 1,
                       manipulator->attachments = &(mabrrt_attachment){"hand", .link = "lower"}),
                      "/system/attachments/0/name", "already a link");
}

Test(manipulator, a_long_name_is_cut_between_characters) {
  cr_assert_eq(name_shown_length("a€€€€€€€€€€€€€€€€€€€€"), 46);
  cr_assert_eq(name_shown_length("a€"), 4);
}

Test(manipulator, a_start_in_collision_names_what_touches) {
  mabrrt_problem_spec spec = crooked_manipulator();
  spec.system.arm.exemption_count = 0;
  assert_refused(spec, "/start", "/world/obstacles/0, with link \"foot\", which never moves");
  spec.system.arm.exemptions = &(mabrrt_exemption){.link = "foot"};
  spec.system.arm.exemption_count = 1;
  mabrrt_problem_destroy(must_create(spec));

  spec = editable_manipulator();
  links[0].shapes = &(mabrrt_shape){MABRRT_SHAPE_SPHERE, .radius = 0.1};
  links[0].shape_count = 1;
  spec.start = VECTOR(0, 3);
  assert_refused(spec, "/start", "collides with itself: link \"base\" touches link \"lower\"");
  spec.system.arm.disabled_pairs = &(mabrrt_link_pair){"lower", "base"};
  spec.system.arm.disabled_pair_count = 1;
  mabrrt_problem_destroy(must_create(spec));
}

Test(manipulator, gaps_count_padding_attachments_and_exemptions) {
  mabrrt_problem_spec spec = two_link_manipulator();
  const mabrrt_shape walls[] = {{MABRRT_SHAPE_BOX, VECTOR(4, 0, 0), .size = VECTOR(2, 9, 9)},
                                {MABRRT_SHAPE_SPHERE, VECTOR(2.5, 0, 0), .radius = 0.1}};
  spec.world = (mabrrt_world_spec){.obstacles = walls, .obstacle_count = 2};
  mabrrt_arm_spec *manipulator = &spec.system.arm;
  manipulator->attachments = &(mabrrt_attachment){
      "cup", "hand", &(mabrrt_shape){MABRRT_SHAPE_SPHERE, .radius = 0.6}, .shape_count = 1};
  manipulator->exemptions = &(mabrrt_exemption){"cup", (size_t[]){1}, 1};
  manipulator->attachment_count = manipulator->exemption_count = 1;
  manipulator->padding = 0.05;
  mabrrt_problem *p = must_create(spec);
  mabrrt_gap gap = mabrrt_problem_world_gap(p, AT(0, 0));
  assert_near(gap.distance, 0.25, 1e-12);
  cr_assert(gap.link == 2 && gap.other == 1);
  assert_near(mabrrt_problem_clearance(p, AT(0, M_PI_2)), 1.25, 1e-12);
  gap = mabrrt_problem_self_gap(p, AT(0, 0));
  assert_near(gap.distance, 0.3, 1e-12);
  cr_assert(gap.link == 4 && gap.other == 1);
  mabrrt_problem_destroy(p);
}

Test(manipulator, no_sphere_outruns_its_lipschitz_bounds) {
  mabrrt_problem *p = must_create(crooked_manipulator());
  const sphere_model *h = &p->robot.manipulator->sphere_model;
  rng random = rng_create(1, 0);
  static mabrrt_arm_sphere before[MABRRT_MAX_ARM_SPHERES], after[MABRRT_MAX_ARM_SPHERES];
  for (size_t round = 0; round < 600; round++) {
    double state[6] = {0};
    draw_state(&p->robot, &random, state);
    mabrrt_problem_place_spheres(p, state, before);
    state[round % 6] += 1e-4;
    mabrrt_problem_place_spheres(p, state, after);
    size_t outrunning = 0;
    for (const sphere_group *b = h->groups; b < h->groups + h->group_count; b++) {
      for (size_t i = b->first; i < b->first + b->count; i++) {
        outrunning += distance3(before[i].center, after[i].center) >
                      1e-4 * b->lipschitz[round % 6 + 1] + 1e-14;
      }
    }
    cr_assert_eq(outrunning, 0);
  }
  mabrrt_problem_destroy(p);
}
