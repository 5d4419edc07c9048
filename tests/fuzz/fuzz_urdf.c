// The input is a URDF, and then optionally an SRDF. They go into a problem for a manipulator, whose
// tip is the URDF's last link.
#include "libfuzzer.h"
#include "reading.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "import/ros/urdf_chain.h"
#include "syntax/json_syntax.h"

#define END_OF_URDF "</robot>"

static json_t *system_from(const uint8_t *data, size_t size) {
  char *text = strndup((const char *)data, size), *end = strstr(text, END_OF_URDF);
  json_t *system = json_pack("{ss}", "type", "arm");
  if (end && strchr(end + 1, '<')) {
    end += strlen(END_OF_URDF);
    json_put(system, "srdf", json_from_text(end));
    *end = '\0';
  }
  json_put(system, "urdf", json_from_text(text));
  free(text);
  return system;
}

static void assert_is_one_tree(const struct urdf *urdf) {
  assert(urdf->joint_count + 1 == urdf->link_count);
  for (int link = 0; link < (int)urdf->link_count; link++) {
    size_t height = 0;
    for (int above = link; above != URDF_NONE; above = urdf_parent(urdf, above)) {
      height++;
      assert(height <= urdf->link_count);
    }
  }
}

// Each planned joint starts as near to 0 as it can.
static json_t *problem_for(json_t *system, const struct urdf *urdf) {
  int tip = (int)urdf->link_count - 1;
  json_put(system, "tip", json_string(urdf->link_names[tip]));
  struct urdf_chain chain = urdf_chain(urdf, URDF_NONE, tip);
  json_t *start = json_array();
  for (size_t i = 0; i < chain.count; i++) {
    const mabrrt_joint *joint = &urdf->joints[chain.joints[i]];
    json_array_append_new(start, json_real(fmin(fmax(0, joint->min), joint->max)));
  }
  return json_pack("{sO so s{s[fff]sf} s{s[{ss s[fff] sf}]}}", "system", system, "start", start,
                   "goal", "position", 0.5, 0.0, 0.5, "tolerance", 0.1, "world", "obstacles",
                   "type", "sphere", "center", 0.0, -0.9, 0.5, "radius", 0.1);
}

// No number that reads is so large that the kinematics overflow.
static void assert_tip_is_placed(const mabrrt_problem *model) {
  mabrrt_pose tip = mabrrt_problem_tip(model, mabrrt_problem_get_info(model).start, NULL);
  double squared_norm = 0;
  for (size_t i = 0; i < 4; i++) {
    squared_norm += tip.orientation[i] * tip.orientation[i];
  }
  assert(fabs(squared_norm - 1) < 1e-9);
  assert(isfinite(tip.position[0] + tip.position[1] + tip.position[2]));
}

static void read_manipulator(json_t *system, const struct urdf *urdf) {
  json_t *document = problem_for(system, urdf);
  struct problem *problem = read_problem(document);
  json_decref(document);
  if (problem) {
    assert(mabrrt_problem_get_arm_info(problem->model).link_count == urdf->link_count);
    assert_tip_is_placed(problem->model);
    assert_problem_is_sound(problem);
  }
  problem_release(problem);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  json_t *system = system_from(data, size);
  struct faults faults = {0};
  struct arena arena = {0};
  struct urdf urdf;
  bool is_read = urdf_read(field_member(field_of_body(system, &faults), "urdf"), &arena, &urdf);
  assert_faults_are_clear(&faults, !is_read);
  if (is_read) {
    assert_is_one_tree(&urdf);
    read_manipulator(system, &urdf);
  }
  arena_free(&arena);
  json_decref(system);
  return 0;
}
