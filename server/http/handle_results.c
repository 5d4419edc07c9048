// What a job has found so far, in each format.
#include "http/handlers.h"

#include <string.h>

#include "base/allowance.h"
#include "http/reply.h"
#include "import/dynobench.h"
#include "import/trajectory.h"
#include "plot/drawing.h"
#include "plot/placement.h"
#include "plot/plot.h"
#include "replies/controller.h"
#include "replies/csv.h"
#include "replies/steps.h"
#include "syntax/json_syntax.h"

#define DEFAULT_FRAMES 200

static const struct solution_format {
  const char *name, *content_type;
  bool has_each_step;  // or else only the edges

  // From a trajectory that has an edge for each step. NULL for JSON.
  void (*write)(struct text *out, const mabrrt_problem_info *info, const mabrrt_trajectory *steps);
} solution_formats[] = {
    {"json", "application/json", false, NULL},
    {"steps", "application/json", true, NULL},
    {"csv", "text/csv; charset=utf-8", true, csv_write_solution},
    {"dynobench", "application/yaml", true, dynobench_write_solution},
};

static const struct solution_format *read_format(struct field option) {
  const char *names[COUNT_OF(solution_formats) + 1] = {0};
  for (size_t i = 0; i < COUNT_OF(solution_formats); i++) {
    names[i] = solution_formats[i].name;
  }
  int index = 0;
  field_choice(option, "format", names, &index);
  return &solution_formats[index];
}

// If the job's problem could not be built again, replies so and returns true.
static bool reply_no_problem(struct request *request, const struct report *report) {
  if (!report->problem) {
    reply_error(request, MHD_HTTP_CONFLICT,
                "this needs the job's problem, which the daemon can no longer build; is its "
                "plug-in loaded? The job and its solution are still there as JSON");
  }
  return !report->problem;
}

static bool may_print_steps(const mabrrt_trajectory *plan, size_t numbers_per_step) {
  const double numbers = plan->duration / plan->step * (double)numbers_per_step;
  return numbers > 4 * TRAJECTORY_MAX_NUMBERS ||  // which will be refused
         allowance_permits(JSON_BYTES_PER_NUMBER * (size_t)numbers);
}

static void reply_steps(struct request *request, const struct report *report,
                        const struct solution_format *format) {
  const mabrrt_trajectory *best = report->best;
  if (reply_no_problem(request, report) ||
      !may_print_steps(best, best->state_size + best->control_size)) {
    return;
  }
  mabrrt_trajectory *steps =
      trajectory_to_steps(report->problem->model, report->best, &request->faults);
  if (reply_faults(request)) {
    return;
  }
  if (!steps) {
    field_fault(field_member(request->query, "format"),
                "a row for each step would take more than %d numbers; ask for json",
                TRAJECTORY_MAX_NUMBERS);
    reply_faults(request);
    return;
  }
  if (format->write) {
    mabrrt_problem_info info = mabrrt_problem_get_info(report->problem->model);
    struct text body = {0};
    format->write(&body, &info, steps);
    reply_text(request, MHD_HTTP_OK, format->content_type, &body);
  } else {
    reply_json(request, MHD_HTTP_OK, steps_to_json(report->problem, steps));
  }
  mabrrt_trajectory_destroy(steps);
}

static void reply_none(struct request *request, const struct report *report, const char *thing) {
  bool has_ended = report->progress.stop_reason != MABRRT_STOP_NONE;
  reply_error(request, MHD_HTTP_NOT_FOUND,
              has_ended ? "the job ended with no %s" : "the job has no %s yet", thing);
}

void handle_get_solution(struct request *request) {
  const struct solution_format *format = read_format(field_member(request->query, "format"));
  if (reply_faults(request)) {
    return;
  }
  struct report *report = job_open_report(request->job);
  if (!report->best) {
    reply_none(request, report, "solution");
  } else if (format->has_each_step) {
    reply_steps(request, report, format);
  } else {
    struct text json = {0};
    report_print_best(&json, report);
    reply_json_text(request, MHD_HTTP_OK, &json);
  }
  job_close_report(report);
}

// Numbers with commas between them.
static mabrrt_vector read_scales(struct field option, double scales[MABRRT_MAX_DIMENSIONS]) {
  const char *rest = json_string_value(option.value);
  if (!rest) {
    return (mabrrt_vector){scales, field_number(option, scales)};
  }
  size_t count = 0;
  bool is_sound = true;
  do {
    const size_t length = strcspn(rest, ",");
    struct text item = {0};
    text_printf(&item, "%.*s", (int)length, rest);
    is_sound =
        length > 0 && count < MABRRT_MAX_DIMENSIONS && text_to_number(item.bytes, &scales[count++]);
    text_free(&item);
    rest += length;
  } while (is_sound && *rest++ == ',');
  if (!is_sound) {
    field_fault(option, "must be a number for each component, with commas between them");
  }
  return (mabrrt_vector){scales, count};
}

static void reply_controller(struct request *request, const struct report *report,
                             const mabrrt_controller_spec *spec) {
  const mabrrt_trajectory *best = report->best;
  if (!may_print_steps(best, (best->state_size + 1) * best->control_size + best->state_size)) {
    return;
  }
  mabrrt_error error;
  mabrrt_controller *controller =
      mabrrt_controller_create(report->problem->model, report->best, spec, &error);
  if (controller) {
    reply_json(request, MHD_HTTP_OK, controller_to_json(report->problem, controller));
  } else if (error.kind == MABRRT_ERROR_RESOURCES) {
    reply_error(request, MHD_HTTP_SERVICE_UNAVAILABLE, "%s", error.message);
  } else if (strstr(error.field, "_scales")) {
    const char *name = strstr(error.field, "state") ? "state_scales" : "control_scales";
    field_fault(field_member(request->query, name), "%s", error.message);
    reply_faults(request);
  } else {
    field_library_fault(request->body, &error);
    reply_faults(request);
  }
  mabrrt_controller_destroy(controller);
}

void handle_get_controller(struct request *request) {
  double state_scales[MABRRT_MAX_DIMENSIONS], control_scales[MABRRT_MAX_DIMENSIONS];
  const mabrrt_controller_spec spec = {
      .state_scales = read_scales(field_member(request->query, "state_scales"), state_scales),
      .control_scales =
          read_scales(field_member(request->query, "control_scales"), control_scales)};
  if (reply_faults(request)) {
    return;
  }
  struct report *report = job_open_report(request->job);
  if (!report->best) {
    reply_none(request, report, "solution");
  } else if (!reply_no_problem(request, report)) {
    reply_controller(request, report, &spec);
  }
  job_close_report(report);
}

void handle_get_plot(struct request *request) {
  struct report *report = job_open_report(request->job);
  if (!reply_no_problem(request, report) && allowance_permits(plot_bytes(report->problem))) {
    struct text body = {0};
    plot_write(&body, report, &request->faults);
    if (!reply_faults(request)) {
      reply_text(request, MHD_HTTP_OK, "image/svg+xml", &body);
      reply_header(request, "Content-Security-Policy", "default-src 'none'; img-src data:");
    }
    text_free(&body);
  }
  job_close_report(report);
}

void handle_get_clusters(struct request *request) {
  struct report *report = job_open_report(request->job);
  if (report->clusters || report->families) {
    reply_json(request, MHD_HTTP_OK, report_clusters_to_json(report));
  } else {
    reply_none(request, report, "clusters");
  }
  job_close_report(report);
}

void handle_get_frames(struct request *request) {
  int64_t limit = DEFAULT_FRAMES;
  field_integer(field_member(request->query, "limit"), 2, PLACEMENT_MAX_COUNT, &limit);
  if (reply_faults(request)) {
    return;
  }
  struct report *report = job_open_report(request->job);
  if (!reply_no_problem(request, report)) {
    reply_json_or_faults(request, drawing_frames_to_json(report, (size_t)limit, &request->faults));
  }
  job_close_report(report);
}

void handle_get_job_problem(struct request *request) {
  struct report *report = job_open_report(request->job);
  if (!reply_no_problem(request, report)) {
    reply_json(request, MHD_HTTP_OK, problem_to_reply(report->problem));
  }
  job_close_report(report);
}
