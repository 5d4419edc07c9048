#include "hosts/protocol.h"

#include <stdlib.h>

#include "store/packing.h"

// Of any list whose length the library does not limit.
#define MOST_ITEMS ((size_t)1 << 27)

#define END_STRING(array) ((array)[sizeof(array) - 1] = '\0')

struct wire order_begin(enum order kind) {
  struct wire wire = {0};
  WIRE(&wire, kind);
  return wire;
}

// ---- Plug-ins and their models ------------------------------------------------------------------
//
// Structs cross whole, so that the library sees any field that it does not know. What they point to
// follows them.

void wire_load_order(struct wire *wire, struct load_order *order) {
  wire_string(wire, &order->folder);
  wire_string(wire, &order->name);
  WIRE(wire, order->pool);
}

void wire_entry_reply(struct wire *wire, struct entry_reply *reply) {
  wire_string(wire, &reply->refusal);
  WIRE(wire, reply->entry);
  wire_string(wire, &reply->entry.description);
}

static void wire_vector(struct wire *wire, const mabrrt_vector *vector) {
  WIRE_LIST(wire, vector->values, vector->count, MOST_ITEMS);
}

void wire_request(struct wire *wire, mabrrt_plugin_request *request) {
  WIRE(wire, *request);
  wire_string(wire, &request->folder);
  wire_string(wire, &request->variant);
  WIRE_LIST(wire, request->parameters, request->parameter_count, MOST_ITEMS);
  for (size_t i = 0; request->parameters && i < request->parameter_count; i++) {
    wire_string(wire, &request->parameters[i].name);
    wire_vector(wire, &request->parameters[i].value);
  }
  WIRE_LIST(wire, request->forbidden_contacts, request->forbidden_contact_count, MOST_ITEMS);
  for (size_t i = 0; request->forbidden_contacts && i < request->forbidden_contact_count; i++) {
    wire_string(wire, &request->forbidden_contacts[i].first);
    wire_string(wire, &request->forbidden_contacts[i].second);
  }
}

static void wire_variables(struct wire *wire, const mabrrt_variable **variables, size_t count) {
  WIRE_LIST(wire, *variables, count, MABRRT_MAX_DIMENSIONS);
  for (size_t i = 0; *variables && count <= MABRRT_MAX_DIMENSIONS && i < count; i++) {
    wire_string(wire, &(*variables)[i].name);
  }
}

static void wire_shape(struct wire *wire, const mabrrt_shape *shape) {
  wire_vector(wire, &shape->center);
  wire_vector(wire, &shape->size);
  wire_vector(wire, &shape->orientation);
  wire_vector(wire, &shape->vertices);
  wire_list(wire, &shape->faces, shape->face_count, MOST_ITEMS, 3 * sizeof *shape->faces);
}

static void wire_body(struct wire *wire, mabrrt_body_spec *body) {
  const size_t axes = body->position_size, parts = body->shape_count;
  wire_list(wire, &body->position, axes, 3, sizeof(const char *));
  for (size_t i = 0; body->position && axes <= 3 && i < axes; i++) {
    wire_string(wire, &body->position[i]);
  }
  wire_string(wire, &body->heading);
  wire_string(wire, &body->pitch);
  wire_string(wire, &body->roll);
  WIRE_LIST(wire, body->shapes, parts, MABRRT_MAX_BODY_PARTS);
  for (size_t i = 0; body->shapes && parts <= MABRRT_MAX_BODY_PARTS && i < parts; i++) {
    wire_shape(wire, &body->shapes[i]);
  }
}

void wire_model_reply(struct wire *wire, struct model_reply *reply) {
  WIRE(wire, *reply);
  mabrrt_plugin_model *model = &reply->model;
  wire_variables(wire, &model->states, model->state_count);
  wire_variables(wire, &model->controls, model->control_count);
  wire_body(wire, &model->body);
}

void wire_problem_order(struct wire *wire, struct problem_order *order) {
  wire_text(wire, &order->scene);
  wire_text(wire, &order->query);
}

// ---- Searches -----------------------------------------------------------------------------------

void wire_trajectory(struct wire *wire, mabrrt_trajectory **trajectory) {
  struct text packed = {0};
  pack_trajectory(&packed, wire->is_reading ? NULL : *trajectory);
  wire_text(wire, &packed);
  *trajectory = wire->is_reading ? unpack_trajectory(&packed) : *trajectory;
  text_free(&packed);
  if (*trajectory) {  // what packing leaves out
    WIRE(wire, (*trajectory)->integration_error);
    WIRE(wire, (*trajectory)->goal_index);
  }
}

static void wire_clusters(struct wire *wire, mabrrt_clusters **clusters) {
  struct text packed = {0};
  pack_clusters(&packed, wire->is_reading ? NULL : *clusters);
  wire_text(wire, &packed);
  *clusters = wire->is_reading ? unpack_clusters(&packed) : *clusters;
  text_free(&packed);
}

static void wire_families(struct wire *wire, mabrrt_families **families) {
  struct text packed = {0};
  pack_families(&packed, wire->is_reading ? NULL : *families);
  wire_text(wire, &packed);
  *families = wire->is_reading ? unpack_families(&packed) : *families;
  text_free(&packed);
}

static void wire_lesson(struct wire *wire, struct lesson *lesson) {
  WIRE(wire, lesson->kind);
  WIRE(wire, lesson->key);
  wire_text(wire, &lesson->packed);
}

static void wire_lessons(struct wire *wire, struct lessons *lessons) {
  size_t count = lessons->count;
  WIRE(wire, count);
  for (size_t i = 0; i < count && !wire->has_failed; i++) {
    struct lesson read = {0};
    wire_lesson(wire, wire->is_reading ? &read : lessons->items[i]);
    if (wire->is_reading) {
      struct lesson *lesson = lesson_create(read.kind, read.key, &read.packed);
      lessons_add(lessons, lesson);
      lesson_release(lesson);
    }
  }
}

void wire_search_order(struct wire *wire, struct search_order *order) {
  WIRE(wire, order->settings);
  WIRE(wire, order->due);
  wire_trajectory(wire, &order->warm_start);
  wire_clusters(wire, &order->clusters);
  WIRE(wire, order->problem_id);
  wire_lessons(wire, &order->lessons);
}

void search_order_free(struct search_order *order) {
  mabrrt_trajectory_destroy(order->warm_start);
  mabrrt_clusters_destroy(order->clusters);
  lessons_free(&order->lessons);
  *order = (struct search_order){.settings = order->settings, .due = order->due};
}

static void wire_warnings(struct wire *wire, struct warnings *warnings) {
  struct warnings sent = *warnings;
  WIRE(wire, sent.count);
  WIRE_LIST(wire, sent.items, sent.count, MABRRT_MAX_WARNINGS);
  for (size_t i = 0; wire->is_reading && sent.items && i < sent.count; i++) {
    END_STRING(sent.items[i].code);
    END_STRING(sent.items[i].field);
    END_STRING(sent.items[i].message);
    warnings_put(warnings, &sent.items[i]);
  }
}

static void wire_improvements(struct wire *wire, struct search_report *report) {
  struct text packed = {0};
  pack_improvements(&packed, report->improvements, report->improvement_count);
  wire_text(wire, &packed);
  if (wire->is_reading) {
    report->improvements = unpack_improvements(&packed, &report->improvement_count);
  }
  text_free(&packed);
}

void wire_search_report(struct wire *wire, struct search_report *report) {
  WIRE(wire, report->progress);
  WIRE(wire, report->stop_detail);
  END_STRING(report->stop_detail);
  wire_warnings(wire, &report->warnings);
  wire_trajectory(wire, &report->best);
  wire_improvements(wire, report);
  wire_trajectory(wire, &report->nearest_miss);
  wire_clusters(wire, &report->clusters);
  wire_families(wire, &report->families);
}

void search_report_free(struct search_report *report) {
  warnings_free(&report->warnings);
  mabrrt_trajectory_destroy(report->best);
  free(report->improvements);
  mabrrt_trajectory_destroy(report->nearest_miss);
  mabrrt_clusters_destroy(report->clusters);
  mabrrt_families_destroy(report->families);
}
