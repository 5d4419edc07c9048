#include "fleet/protocol.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/suggest.h"
#include "import/planner.h"
#include "import/settings.h"
#include "store/packing.h"
#include "syntax/enum_names.h"
#include "syntax/json_syntax.h"

// `mabrrt_counts` holds nothing but counters, and only grows at its end.
#define COUNTERS (sizeof(mabrrt_counts) / sizeof(uint64_t))

// Whole problems come without their owner. Real owners have 63 bits, so this is none of them.
#define UNKNOWN_OWNER UINT64_MAX

static const char hex_digits[] = "0123456789abcdef";

static json_t *digest_to_json(struct digest digest) {
  char hex[2 * sizeof digest.bytes];
  for (size_t i = 0; i < sizeof digest.bytes; i++) {
    hex[2 * i] = hex_digits[digest.bytes[i] / 16];
    hex[2 * i + 1] = hex_digits[digest.bytes[i] % 16];
  }
  return json_stringn(hex, sizeof hex);
}

// False unless `hex` is a digest.
static bool digest_from_hex(const char *hex, struct digest *digest) {
  if (strlen(hex) != 2 * sizeof digest->bytes || hex[strspn(hex, hex_digits)] != '\0') {
    return false;
  }
  for (size_t i = 0; i < sizeof digest->bytes; i++) {
    digest->bytes[i] = (unsigned char)strtoul((char[]){hex[2 * i], hex[2 * i + 1], '\0'}, NULL, 16);
  }
  return true;
}

double message_score(const struct message *message) {
  return json_is_number(json_object_get(message->head, "cost")) ? message_number(message, "cost")
                                                                : INFINITY;
}

// ---- Assignments --------------------------------------------------------------------------------

void assignment_write(struct message *message, const char *lease, uint64_t owner,
                      const mabrrt_job_settings *settings, double score) {
  json_put(message->head, "lease", json_string(lease));
  json_put(message->head, "owner", digest_to_json(digest_of("owner", &owner, sizeof owner)));
  json_put(message->head, "cost", json_from_number(score));
  json_put(message->head, "max_seconds", json_real(settings->max_seconds));
  settings_put(message->head, settings);
  pack_trajectory(&message->sections[SECTION_SOLUTION], settings->warm_start);
  pack_clusters(&message->sections[SECTION_CLUSTERS], settings->clusters);
}

bool assignment_read(const struct message *message, mabrrt_job_settings *settings) {
  bool is_sound = settings_read_own(message->head, settings);
  settings->max_seconds = message_number(message, "max_seconds");
  settings->warm_start = unpack_trajectory(&message->sections[SECTION_SOLUTION]);
  settings->clusters = unpack_clusters(&message->sections[SECTION_CLUSTERS]);
  return is_sound;
}

static bool is_known(const struct message *claim, json_t *digest) {
  json_t *known = json_object_get(claim->head, "known");
  for (size_t i = 0; i < json_array_size(known); i++) {
    if (json_equal(json_array_get(known, i), digest)) {
      return true;
    }
  }
  return false;
}

void assignment_add_problem(struct message *message, const struct problem *problem,
                            const struct message *claim) {
  struct text *json = &message->sections[SECTION_PROBLEM];
  if (message_flag(claim, "scenes")) {
    json_put(message->head, "scene", digest_to_json(problem->scene->digest));
    text_append(json, problem->query_json.bytes, problem->query_json.length);
    return;
  }
  planner_drop_later_methods(json_object_get(message->head, "planner"));
  problem_print(json, problem);
  json_t *digest = digest_to_json(digest_of("problem", json->bytes, json->length));
  if (is_known(claim, digest)) {
    text_free(json);
  }
  json_put(message->head, "problem", digest);
}

static struct problem *read_whole_problem(const struct text *json, struct scene_cache *scenes,
                                          struct text *error) {
  json_t *document = json_syntax_parse_own(json->bytes);
  struct faults faults = {0};
  struct problem *problem = problem_read(field_of_body(document, &faults), scenes, UNKNOWN_OWNER);
  if (!problem) {
    text_printf(error, "%s: %s", faults.listed[0].pointer, faults.listed[0].detail);
  }
  faults_free(&faults);
  json_decref(document);
  return problem;
}

struct problem *assignment_read_problem(const struct message *message, struct scene_cache *scenes,
                                        scene_fetcher *fetch, void *context, struct text *error) {
  const struct text *json = &message->sections[SECTION_PROBLEM];
  struct digest digest;
  if (!digest_from_hex(message_string(message, "scene"), &digest)) {
    return read_whole_problem(json, scenes, error);
  }

  // A daemon that is an API node too may have built the scene for a request. One that comes through
  // NATS cannot be checked against its digest, which depends on its owner. So it is cached under
  // another, where no request will find it.
  struct scene *scene = scene_cache_find(scenes, digest);
  if (!scene) {
    const char *name = message_string(message, "owner");
    const uint64_t owner = digest_number(digest_of("fetched owner", name, strlen(name)));
    scene = scene_cache_load(scenes, digest_of("fetched scene", &digest, sizeof digest), &owner,
                             fetch, context, error);
  }
  struct problem *problem = scene ? problem_pose_again(scene, json, error) : NULL;
  scene_release(scene);
  return problem;
}

// ---- Progress reports ---------------------------------------------------------------------------

static json_t *counts_to_json(const mabrrt_counts *counts) {
  uint64_t counters[COUNTERS];
  memcpy(counters, counts, sizeof counters);
  json_t *list = json_array();
  for (size_t i = 0; i < COUNTERS; i++) {
    json_array_append_new(list, json_from_count(counters[i]));
  }
  return list;
}

static mabrrt_counts counts_from_json(json_t *list) {
  uint64_t counters[COUNTERS];
  for (size_t i = 0; i < COUNTERS; i++) {
    counters[i] = (uint64_t)fmin(fmax(json_number_value(json_array_get(list, i)), 0), 0x1p53);
  }
  mabrrt_counts counts;
  memcpy(&counts, counters, sizeof counts);
  return counts;
}

void progress_report_write(struct message *message, const struct progress_report *report) {
  const mabrrt_progress *progress = &report->progress;
  json_t *head = message->head = json_object();
  json_put(head, "call", json_string("report"));
  json_put(head, "lease", json_string(report->lease));
  json_put(head, "stop_reason", json_string(stop_reason_names[progress->stop_reason]));
  json_put(head, "stop_detail", json_from_text(report->stop_detail));
  json_put(head, "cut_off", report->is_cut_off ? json_true() : NULL);
  json_put(head, "warnings", warnings_to_json(&report->warnings));
  json_put(head, "cost", json_from_number(report->score));
  json_put(head, "seconds", json_from_number(progress->seconds));
  json_put(head, "clusterings", json_from_count(progress->clusterings));
  json_put(head, "clustering_seconds", json_from_number(progress->clustering_seconds));
  json_put(head, "counts", counts_to_json(&progress->counts));

  pack_trajectory(&message->sections[SECTION_SOLUTION], report->best);
  pack_trajectory(&message->sections[SECTION_MISS], report->nearest_miss);
  pack_clusters(&message->sections[SECTION_CLUSTERS], report->clusters);
  pack_families(&message->sections[SECTION_FAMILIES], report->families);
  pack_improvements(&message->sections[SECTION_IMPROVEMENTS], report->improvements,
                    report->improvement_count);
}

void progress_report_read(const struct message *message, struct progress_report *report) {
  int stop_reason = name_index(message_string(message, "stop_reason"), stop_reason_names);
  *report = (struct progress_report){
      .progress.stop_reason = stop_reason < 0 ? MABRRT_STOP_ERROR : (mabrrt_stop_reason)stop_reason,
      .is_cut_off = message_flag(message, "cut_off"),
      .score = message_score(message),
      .progress.seconds = message_number(message, "seconds"),
      .progress.clusterings = message_count(message, "clusterings"),
      .progress.clustering_seconds = message_number(message, "clustering_seconds"),
      .progress.counts = counts_from_json(json_object_get(message->head, "counts")),
      .warnings = warnings_from_json(json_object_get(message->head, "warnings")),
      .best = unpack_trajectory(&message->sections[SECTION_SOLUTION]),
      .nearest_miss = unpack_trajectory(&message->sections[SECTION_MISS]),
      .clusters = unpack_clusters(&message->sections[SECTION_CLUSTERS]),
      .families = unpack_families(&message->sections[SECTION_FAMILIES]),
  };
  snprintf(report->lease, sizeof report->lease, "%s", message_string(message, "lease"));
  snprintf(report->stop_detail, sizeof report->stop_detail, "%s",
           message_string(message, "stop_detail"));
  report->improvements =
      unpack_improvements(&message->sections[SECTION_IMPROVEMENTS], &report->improvement_count);
}

void progress_report_free(struct progress_report *report) {
  mabrrt_trajectory_destroy(report->best);
  mabrrt_trajectory_destroy(report->nearest_miss);
  mabrrt_clusters_destroy(report->clusters);
  mabrrt_families_destroy(report->families);
  free(report->improvements);
  warnings_free(&report->warnings);
}
