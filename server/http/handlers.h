// The handler of each route. routes.c says what is read for them beforehand.
#ifndef SERVER_HTTP_HANDLERS_H
#define SERVER_HTTP_HANDLERS_H

#include "http/request.h"

// handle_submit.c
request_handler handle_submit_job;

// handle_jobs.c
request_handler handle_list_jobs, handle_get_job, handle_get_events, handle_cancel_job,
    handle_delete_job;

// handle_results.c
request_handler handle_get_solution, handle_get_controller, handle_get_plot, handle_get_clusters,
    handle_get_frames, handle_get_job_problem;

// handle_problems.c
request_handler handle_store_problem, handle_list_problems, handle_get_problem,
    handle_delete_problem, handle_check, handle_clearance, handle_kinematics, handle_scene;

// handle_learning.c
request_handler handle_get_experience, handle_forget_experience, handle_get_traces,
    handle_report_execution, handle_list_executions, handle_get_execution;

// handle_about.c
request_handler handle_index, handle_openapi, handle_systems, handle_list_examples,
    handle_get_example;

// handle_page.c
request_handler handle_root, handle_page_file;

// handle_probes.c
request_handler handle_health, handle_readiness, handle_metrics;

#endif
