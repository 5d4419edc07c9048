// What a stored problem has learned, as JSON.
#ifndef SERVER_REPLIES_EXPERIENCE_H
#define SERVER_REPLIES_EXPERIENCE_H

#include <jansson.h>

#include "mabrrt.h"

struct experience_counts {
  size_t motions, executions;
};

json_t *experience_counts_to_json(struct experience_counts counts);

struct regions {
  mabrrt_risk_region *items;
  size_t count;
};

// The caller frees the items. `risk` may be NULL.
struct regions regions_of_risk(const mabrrt_risk *risk);

// Lists. That for NULL is empty.
json_t *report_families_to_json(const mabrrt_families *families);
json_t *report_regions_to_json(const mabrrt_risk_region *regions, size_t count);

// A new execution's line in a list.
json_t *execution_summary_to_json(const char *id, const char *job_id,
                                  const mabrrt_execution *execution,
                                  const mabrrt_execution_summary *summary);

// Adds what that line leaves out.
void execution_put_details(json_t *summary, const mabrrt_execution *execution);

#endif
