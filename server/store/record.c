#include "store/record.h"

#include <math.h>
#include <stdlib.h>

bool record_has_ended(const struct record *record) {
  return record->progress.stop_reason != MABRRT_STOP_NONE;
}

bool record_is_brief(const struct record *record) {
  const double deadline = record->settings.budget.deadline;
  return deadline > 0 && deadline <= BRIEF_SECONDS;
}

struct report record_outline(const struct record *record) {
  return (struct report){
      .id = record->id,
      .name = record->name,
      .created = record->created,
      .restarts = record->restarts,
      .problem = record->problem,
      .settings = &record->settings,
      .origin = &record->origin,
      .regions = record->regions.items,
      .region_count = record->regions.count,
  };
}

struct report record_report(const struct record *record) {
  struct report report = record_outline(record);
  report.progress = record->progress;
  report.progress.best_cost = record->best ? record->best->cost : INFINITY;
  report.warnings = record->warnings;
  report.improvements = record->history.items;
  report.improvement_count = record->history.count;
  report.best = record->best;
  report.nearest_miss = record->nearest_miss;
  report.clusters = record->clusters;
  report.families = record->families;
  return report;
}

size_t record_bytes(const struct record *record) {
  return sizeof *record + (record->problem ? problem_query_bytes(record->problem) : 0) +
         report_trajectory_bytes(record->warm_start) +
         report_clusters_bytes(record->given_clusters) +
         record->history.capacity * sizeof *record->history.items +
         record->warnings.count * sizeof *record->warnings.items +
         report_trajectory_bytes(record->best) + record->events.stream.length +
         report_trajectory_bytes(record->nearest_miss) + report_clusters_bytes(record->clusters) +
         report_families_bytes(record->families) +
         record->regions.count * sizeof *record->regions.items +
         record->lessons.capacity * sizeof(void *);
}

void record_drop_givens(struct record *record) {
  mabrrt_trajectory_destroy(record->warm_start);
  mabrrt_clusters_destroy(record->given_clusters);
  record->warm_start = NULL;
  record->given_clusters = NULL;
  lessons_free(&record->lessons);
}

void record_free(struct record *record) {
  free(record->name);
  free(record->stop_detail);
  problem_release(record->problem);
  record_drop_givens(record);
  free(record->regions.items);
  history_free(&record->history);
  mabrrt_trajectory_destroy(record->best);
  event_log_free(&record->events);
  warnings_free(&record->warnings);
  mabrrt_trajectory_destroy(record->nearest_miss);
  mabrrt_clusters_destroy(record->clusters);
  mabrrt_families_destroy(record->families);
}
