#include "http/replaces.h"

#include <stdio.h>
#include <string.h>

void replaces_read(struct field members, char id[ID_SIZE]) {
  const struct field field = field_member(members, "replaces");
  const char *given;
  if (!field_string(field, ID_SIZE - 1, &given)) {
    return;
  }
  if (strspn(given, "0123456789abcdef") == ID_SIZE - 1) {
    snprintf(id, ID_SIZE, "%s", given);
  } else {
    field_fault(field, "must be a job's id");
  }
}

struct job *replaces_find(const struct request *request, struct record *record) {
  if (!*record->origin.replaces) {
    return NULL;
  }
  struct text error = {0};
  struct job *job = job_table_fetch(request->service->jobs, request->client.owner,
                                    record->origin.replaces, false, &error);
  if (!job) {
    warnings_put(&record->warnings,
                 &(mabrrt_warning){.code = "replaces_unknown",
                                   .message = "No job has the id in `replaces`, so none was "
                                              "cancelled. It may have been forgotten."});
  }
  text_free(&error);
  return job;
}
