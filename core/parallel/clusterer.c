#include "parallel/clusterer.h"

#include "parallel/rcu.h"

#include <stdlib.h>

// After a clustering the background thread rests this many times as long, so that it takes at most
// a quarter of a processor from the workers for each job.
static const double REST = 3;

struct shared_clusters {
  rcu_retired retired;
  atomic_size_t references;
  cluster_set *set;
};

struct shared_families {
  rcu_retired retired;
  mabrrt_families *families;
};

// ---- Memory -------------------------------------------------------------------------------------

static void reserve(clusterer *c, instruction_set isa) {
  const mabrrt_planner *p = c->planner;
  size_t limit = (size_t)p->max_transitions;
  metric m = transition_metric(c->robot, p->reward_weight);
  transitions_reserve(&c->inbox, &c->memory, c->robot, limit, 2);
  transitions_reserve(&c->kept, &c->memory, c->robot, limit, 3);
  hdbscan_reserve(&c->workspace, &c->memory, isa, &m, limit,
                  (size_t)(p->min_samples ? p->min_samples : p->min_cluster_size[1]));
}

size_t clusterer_bytes(const robot *r, const mabrrt_planner *planner, size_t workers) {
  clusterer c = {.robot = r, .planner = planner};
  reserve(&c, ISA_NONE);
  // Clusters being made, published, retired, and held by workers that have not yet looked.
  size_t sets = 3 + min_size(workers, 2);
  return c.memory.used + sets * cluster_set_bytes(r, (size_t)planner->max_transitions);
}

// ---- Sharing clusters ---------------------------------------------------------------------------

void clusterer_release(shared_clusters *held) {
  if (held && atomic_fetch_sub(&held->references, 1) == 1) {
    cluster_set_destroy(held->set);
    free(held);
  }
}

static void release_retired(rcu_retired *self) {
  clusterer_release((shared_clusters *)self);
}

// `latest` keeps its reference until no reader can be about to take another.
static shared_clusters *take_latest(const clusterer *c) {
  rcu_begin_reading();
  shared_clusters *latest = atomic_load(&c->latest);
  if (latest) {
    atomic_fetch_add(&latest->references, 1);
  }
  rcu_end_reading();
  return latest;
}

// With no set, the workers go on with the clusters that they have.
static void publish(clusterer *c, cluster_set *set) {
  if (!set) {
    return;
  }
  shared_clusters *fresh = calloc(1, sizeof *fresh);
  if (!fresh) {
    atomic_store(&c->lacks_memory, true);
    cluster_set_destroy(set);
    return;
  }
  atomic_init(&fresh->references, 1);
  fresh->set = set;
  atomic_fetch_add(&c->nanoseconds, (uint64_t)(set->seconds * 1e9));
  shared_clusters *old = atomic_exchange(&c->latest, fresh);
  atomic_fetch_add(&c->clusterings, 1);
  if (old) {
    rcu_retire(&old->retired, release_retired);
  }
}

mabrrt_clusters *clusterer_export(const clusterer *c) {
  shared_clusters *latest = take_latest(c);
  mabrrt_clusters *copy = latest ? cluster_set_export(latest->set) : NULL;
  clusterer_release(latest);
  return copy;
}

// ---- Sharing families ---------------------------------------------------------------------------

static void free_families(rcu_retired *self) {
  mabrrt_families_destroy(((shared_families *)self)->families);
  free(self);
}

void clusterer_show_families(clusterer *c, mabrrt_families *families) {
  shared_families *fresh = families ? calloc(1, sizeof *fresh) : NULL;
  if (!fresh) {
    atomic_store(&c->lacks_memory, true);
    mabrrt_families_destroy(families);
    return;
  }
  fresh->families = families;
  shared_families *old = atomic_exchange(&c->families, fresh);
  if (old) {
    rcu_retire(&old->retired, free_families);
  }
}

mabrrt_families *clusterer_export_families(const clusterer *c) {
  rcu_begin_reading();
  const shared_families *latest = atomic_load(&c->families);
  mabrrt_families *copy =
      latest && latest->families->count > 0 ? mabrrt_families_copy(latest->families) : NULL;
  rcu_end_reading();
  return copy;
}

// ---- Clustering ---------------------------------------------------------------------------------

// Returns whether there was anything new.
static bool empty_inbox(clusterer *c) {
  pthread_mutex_lock(&c->inbox_lock);
  bool any = c->inbox.count > 0;
  transitions_move(&c->kept, &c->inbox);
  pthread_mutex_unlock(&c->inbox_lock);
  return any;
}

static cluster_set *cluster_kept(clusterer *c) {
  cluster_set *set = cluster_set_create(c->planner, &c->kept, &c->workspace, &c->random, &c->meter);
  if (!set && !c->meter.stopped) {
    atomic_store(&c->lacks_memory, true);
  }
  return set;
}

static double cluster_now(void *context) {
  clusterer *c = context;
  if (pthread_mutex_trylock(&c->work_lock) != 0) {
    scheduler_block();
    pthread_mutex_lock(&c->work_lock);
    scheduler_unblock();
  }
  cluster_set *set = empty_inbox(c) ? cluster_kept(c) : NULL;
  double rest = set ? REST * set->seconds : 0;
  publish(c, set);
  pthread_mutex_unlock(&c->work_lock);
  return rest;
}

// Lagged clustering needs no `work_lock`: its one worker touches nothing while the task is out.
static double cluster_for_later(void *context) {
  clusterer *c = context;
  c->pending = cluster_kept(c);
  return 0;
}

// Clustering a transition takes about as long as an iteration, so this lag rarely has to wait.
static void request_lagged(clusterer *c) {
  if (c->iterations_due == 0 && empty_inbox(c)) {
    c->iterations_due = min_size(c->kept.count, c->kept.limit);
    background_request(c->background, &c->task);
  }
}

static void finish_lagged(clusterer *c) {
  if (background_withdraw(c->background, &c->task)) {
    cluster_for_later(c);  // the background thread is busy with other jobs
  }
  publish(c, c->pending);
  c->pending = NULL;
  request_lagged(c);
}

void clusterer_add_tree(clusterer *c, const tree *t, node_id solution, rng *random) {
  if (c->mode == CLUSTERING_NEVER) {
    return;
  }
  pthread_mutex_lock(&c->inbox_lock);
  transitions_add_tree(&c->inbox, t, solution, random);
  pthread_mutex_unlock(&c->inbox_lock);
}

void clusterer_add_transitions(clusterer *c, transition_set *set, rng *random) {
  pthread_mutex_lock(&c->inbox_lock);
  if (c->inbox.count + set->count > c->inbox.capacity) {
    transitions_thin(&c->inbox, random);
  }
  transitions_move(&c->inbox, set);
  pthread_mutex_unlock(&c->inbox_lock);
}

void clusterer_request(clusterer *c) {
  if (c->mode == CLUSTERING_INLINE) {
    cluster_now(c);
  } else if (c->mode == CLUSTERING_LAGGED) {
    request_lagged(c);
  } else if (c->mode == CLUSTERING_BACKGROUND) {
    background_request(c->background, &c->task);
  }
}

const cluster_set *clusterer_poll(clusterer *c, shared_clusters **held) {
  if (c->iterations_due > 0 && --c->iterations_due == 0) {
    finish_lagged(c);
  }
  if (atomic_load_explicit(&c->latest, memory_order_relaxed) == *held) {
    return NULL;
  }
  clusterer_release(*held);
  *held = take_latest(c);
  return (*held)->set;
}

// ---- Life cycle ---------------------------------------------------------------------------------

void clusterer_init(clusterer *c, clustering_mode mode, const robot *r,
                    const mabrrt_planner *planner) {
  *c = (clusterer){.mode = mode, .robot = r, .planner = planner};
  c->task = (background_task){.run = mode == CLUSTERING_LAGGED ? cluster_for_later : cluster_now,
                              .context = c};
  pthread_mutex_init(&c->inbox_lock, NULL);
  pthread_mutex_init(&c->work_lock, NULL);
}

bool clusterer_open(clusterer *c, instruction_set isa, background *b, rng random, budget *limits) {
  if (c->mode == CLUSTERING_NEVER) {
    return true;
  }
  reserve(c, isa);
  if (!arena_open(&c->memory)) {
    return false;
  }
  reserve(c, isa);
  c->background = b;
  c->random = random;
  c->meter = (work_meter){.should_stop = scheduler_poll_budget, .context = limits};
  c->task.budget = limits;
  return true;
}

void clusterer_inherit(clusterer *c, cluster_set *set) {
  if (c->mode == CLUSTERING_NEVER) {
    cluster_set_destroy(set);
    return;
  }
  if (!set) {
    atomic_store(&c->lacks_memory, true);
    return;
  }
  c->kept.count = set->transition_count;
  copy_numbers(c->kept.rows, set->rows, set->transition_count * set->layout.width);
  publish(c, set);
  atomic_store(&c->clusterings, 0);
}

void clusterer_close(clusterer *c) {
  if (c->background) {
    background_withdraw(c->background, &c->task);
  }
  cluster_set_destroy(c->pending);
  c->pending = NULL;
  arena_close(&c->memory);
}

void clusterer_free(clusterer *c) {
  shared_families *shown = atomic_load(&c->families);
  if (shown) {
    free_families(&shown->retired);
  }
  clusterer_release(atomic_load(&c->latest));
  pthread_mutex_destroy(&c->work_lock);
  pthread_mutex_destroy(&c->inbox_lock);
}
