// Every problem has an entry in the registry. `lock` guards the registry and is held only for
// moments. Whoever adds or removes one holds `changing` meanwhile, which keeps the registry and the
// store alike.
//
// Lock order: `changing`, then either the store or `lock`.
#include "jobs/problem_store.h"

#include <stdlib.h>

#include "store/problem_rows.h"
#include "syntax/json_syntax.h"

struct problem_store {
  struct store *store;
  struct scene_cache *scenes;
  struct learning *learning;
  struct registry_limits limits;
  pthread_mutex_t changing, lock;
  struct registry registry;
};

struct kept_problem {
  char *summary;
  struct problem *problem;  // NULL while it is only in the store
  struct learner *learner;
};

static struct charge charge_of(struct problem_row row) {
  return (struct charge){row.bytes, .shared[SHARED_SCENE] = {row.scene, row.scene_bytes}};
}

static void register_problem(struct problem_store *problems, struct problem_row row,
                             struct problem *problem) {
  struct kept_problem *kept = memory_alloc(sizeof *kept);
  *kept =
      (struct kept_problem){memory_copy_string(row.summary), problem,
                            learner_create(problems->learning, row.id, row.client, row.generation)};
  struct registry_entry entry = {.number = row.number,
                                 .client = row.client,
                                 .idempotency_key = row.idempotency_key,
                                 .charge = charge_of(row),
                                 .item = kept};
  pthread_mutex_lock(&problems->lock);
  registry_add(&problems->registry, row.id, entry);
  pthread_mutex_unlock(&problems->lock);
}

static void register_unbuilt(void *problems, struct problem_row row) {
  register_problem(problems, row, NULL);
}

static void free_kept(struct kept_problem *kept) {
  problem_release(kept->problem);
  learner_release(kept->learner);
  free(kept->summary);
  free(kept);
}

static json_t *summarise(void *kept) {
  return json_syntax_parse_own(((struct kept_problem *)kept)->summary);
}

static struct learner *find_learner(void *problems, uint64_t owner, const char *id) {
  const struct kept_problem *kept =
      registry_find(&((struct problem_store *)problems)->registry, owner, id);
  return kept ? kept->learner : NULL;
}

// ---- Life cycle ---------------------------------------------------------------------------------

struct problem_store *problem_store_create(struct store *store, struct scene_cache *scenes,
                                           struct learning *learning, struct registry_limits limits,
                                           struct text *error) {
  struct problem_store *problems = memory_alloc(sizeof *problems);
  *problems = (struct problem_store){
      .store = store, .scenes = scenes, .learning = learning, .limits = limits};
  pthread_mutex_init(&problems->changing, NULL);
  pthread_mutex_init(&problems->lock, NULL);
  if (store) {
    struct transaction reading = store_read(store, error);
    problem_rows_visit(&reading, register_unbuilt, problems);
    if (!store_end(store, &reading) || !learning_restore(learning, find_learner, problems, error)) {
      problem_store_destroy(problems);
      return NULL;
    }
  }
  return problems;
}

void problem_store_destroy(struct problem_store *problems) {
  if (!problems) {
    return;
  }
  for (size_t i = 0; i < problems->registry.count; i++) {
    free_kept(problems->registry.entries[i].item);
  }
  registry_free(&problems->registry);
  pthread_mutex_destroy(&problems->lock);
  pthread_mutex_destroy(&problems->changing);
  free(problems);
}

// ---- Changing -----------------------------------------------------------------------------------

bool problem_store_add(struct problem_store *problems, struct problem *problem,
                       struct client client, struct idempotency_key idempotency_key,
                       char id[ID_SIZE], struct text *error) {
  entropy_id(id);
  struct text summary = {0};
  json_syntax_print_new(&summary, problem_summary_to_json(problem, id));
  struct problem_row row = {.id = id,
                            .client = client,
                            .idempotency_key = idempotency_key,
                            .summary = summary.bytes,
                            .scene = problem->scene->digest,
                            .bytes = problem_query_bytes(problem),
                            .scene_bytes = scene_bytes(problem->scene)};

  pthread_mutex_lock(&problems->changing);
  bool is_kept = registry_has_room(&problems->registry, client, charge_of(row), problems->limits);
  if (is_kept && problems->store) {
    struct transaction writing = store_write(problems->store, error);
    row.number = problem_rows_add(&writing, row, problem);
    is_kept = store_end(problems->store, &writing);
  }
  if (is_kept) {
    register_problem(problems, row, problem_retain(problem));
  }
  pthread_mutex_unlock(&problems->changing);
  text_free(&summary);
  return is_kept;
}

bool problem_store_remove(struct problem_store *problems, uint64_t owner, const char *id,
                          struct text *error) {
  pthread_mutex_lock(&problems->changing);
  bool is_removed = registry_find(&problems->registry, owner, id) != NULL;
  if (is_removed && problems->store) {
    struct transaction writing = store_erase(problems->store, error);
    problem_rows_delete(&writing, id);
    is_removed = store_end(problems->store, &writing);
  }
  pthread_mutex_lock(&problems->lock);
  struct kept_problem *kept = is_removed ? registry_remove(&problems->registry, id) : NULL;
  pthread_mutex_unlock(&problems->lock);
  pthread_mutex_unlock(&problems->changing);
  if (kept) {
    learner_retire(kept->learner);
    free_kept(kept);
  }
  return is_removed;
}

// ---- Finding ------------------------------------------------------------------------------------

// Returns whether there is one, and sets `built` to a reference or NULL.
static bool look_up(struct problem_store *problems, uint64_t owner, const char *id,
                    struct problem **built) {
  pthread_mutex_lock(&problems->lock);
  struct kept_problem *kept = registry_find(&problems->registry, owner, id);
  *built = kept && kept->problem ? problem_retain(kept->problem) : NULL;
  pthread_mutex_unlock(&problems->lock);
  return kept != NULL;
}

// Reads the scene too, unless `scene` is NULL.
static bool read_from_store(struct store *store, const char *id, struct saved_query *query,
                            struct text *scene, struct text *error) {
  struct transaction reading = store_read(store, error);
  bool is_there = problem_rows_read_query(&reading, id, query) &&
                  (!scene || document_rows_read_scene(&reading, query->scene, scene));
  return store_end(store, &reading) && is_there;
}

json_t *problem_store_read(struct problem_store *problems, uint64_t owner, const char *id,
                           struct text *error) {
  struct problem *problem;
  struct saved_query query = {0};
  struct text scene = {0};
  json_t *document = NULL;
  bool is_there = look_up(problems, owner, id, &problem);
  if (problem) {
    document = problem_to_json(problem);
  } else if (is_there && read_from_store(problems->store, id, &query, &scene, error)) {
    document = problem_join(&scene, &query.json);
  }
  problem_release(problem);
  text_free(&query.json);
  text_free(&scene);
  return document;
}

static void keep_built(struct problem_store *problems, uint64_t owner, const char *id,
                       struct problem *problem) {
  pthread_mutex_lock(&problems->lock);
  struct kept_problem *kept = registry_find(&problems->registry, owner, id);
  if (kept && !kept->problem) {
    kept->problem = problem_retain(problem);
  }
  pthread_mutex_unlock(&problems->lock);
}

struct problem *problem_store_find(struct problem_store *problems, uint64_t owner, const char *id,
                                   struct text *error) {
  struct problem *problem;
  struct saved_query query = {0};
  struct text store_error = {0};  // `error` gets it too
  if (look_up(problems, owner, id, &problem) && !problem &&
      read_from_store(problems->store, id, &query, NULL, error) &&
      (problem =
           document_rows_build(problems->store, problems->scenes, &query, error, &store_error))) {
    keep_built(problems, owner, id, problem);
  }
  text_free(&query.json);
  text_free(&store_error);
  return problem;
}

struct learner *problem_store_learner(struct problem_store *problems, uint64_t owner,
                                      const char *id) {
  pthread_mutex_lock(&problems->lock);
  struct learner *learner = find_learner(problems, owner, id);
  learner = learner ? learner_retain(learner) : NULL;
  pthread_mutex_unlock(&problems->lock);
  return learner;
}

json_t *problem_store_summary(struct problem_store *problems, uint64_t owner, const char *id) {
  pthread_mutex_lock(&problems->lock);
  struct kept_problem *kept = registry_find(&problems->registry, owner, id);
  json_t *summary = kept ? summarise(kept) : NULL;
  pthread_mutex_unlock(&problems->lock);
  return summary;
}

struct earlier_result problem_store_earlier_result(struct problem_store *problems, uint64_t key) {
  pthread_mutex_lock(&problems->lock);
  struct earlier_result earlier_result = registry_earlier_result(&problems->registry, key);
  pthread_mutex_unlock(&problems->lock);
  return earlier_result;
}

json_t *problem_store_list(struct problem_store *problems, struct page page,
                           uint64_t *next_cursor) {
  pthread_mutex_lock(&problems->lock);
  json_t *list = registry_list(&problems->registry, page, summarise, next_cursor);
  pthread_mutex_unlock(&problems->lock);
  return list;
}
