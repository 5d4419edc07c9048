#include "parallel/family_clusterer.h"

#include "parallel/job.h"
#include "search/families.h"

// In multiples of a grouping's work: how long a result may take where the worker has to wait for
// it, and the time until the next request. So grouping adds under a hundredth to the work.
static const double LAG = 10, INTERVAL = 100;

static double group(void *context) {
  family_clusterer *c = context;
  route_grouping_run(&c->search->grouping);
  atomic_store(&c->is_done, true);
  return 0;
}

void family_clusterer_init(family_clusterer *c, clusterer *shared, search *s) {
  *c = (family_clusterer){.shared = shared,
                          .search = s,
                          .task = {.run = group, .context = c},
                          .due = s->routes.capacity > 0 ? FIRST_FAMILIES_WORK : INFINITY};
}

static void show(family_clusterer *c) {
  families_note_incumbent(c->search);
  if (c->search->routes.count > 0) {
    clusterer_show_families(c->shared, route_archive_export(&c->search->routes));
  }
}

static void request(family_clusterer *c) {
  search *s = c->search;
  families_note_incumbent(s);
  const double work = route_grouping_work(s->routes.count);
  c->is_out = s->routes.serials > c->grouped;
  c->due = s->sim.work + LAG * work;
  if (c->is_out) {
    c->grouped = s->routes.serials;
    route_archive_prepare_grouping(&s->routes, &s->grouping);
    atomic_store(&c->is_done, false);
    if (c->shared->mode != CLUSTERING_INLINE) {
      background_request(c->shared->background, &c->task);
    }
  }
}

static void collect(family_clusterer *c) {
  search *s = c->search;
  if (c->shared->mode == CLUSTERING_INLINE ||
      background_withdraw(c->shared->background, &c->task)) {
    group(c);  // there is no background thread, or it is busy with other jobs
  }
  route_archive_regroup(&s->routes, &s->grouping);
  c->is_out = false;
  c->due = s->sim.work + INTERVAL * route_grouping_work(s->routes.count);
  show(c);
}

void family_clusterer_poll(family_clusterer *c) {
  if (c->search->sim.work < c->due) {
    return;
  }
  if (!c->is_out) {
    request(c);
  } else if (c->shared->mode != CLUSTERING_BACKGROUND || atomic_load(&c->is_done)) {
    collect(c);
  }
}

void family_clusterer_finish(family_clusterer *c) {
  if (c->is_out && c->shared->mode != CLUSTERING_INLINE) {
    background_withdraw(c->shared->background, &c->task);
  }
  if (c->due < INFINITY && c->search->sim.work >= FIRST_FAMILIES_WORK) {
    show(c);
  }
}

mabrrt_families *mabrrt_job_families(const mabrrt_job *job) {
  return clusterer_export_families(&job->clusterer);
}
