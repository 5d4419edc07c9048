// What the library makes of a list of lessons: an experience of its motions, and a risk model of
// its executions. The same list gives the same models, wherever and by whatever steps they are
// made. They take no lock, and making them may be slow.
#ifndef SERVER_LEARNING_MODELS_H
#define SERVER_LEARNING_MODELS_H

#include "mabrrt.h"
#include "store/lesson.h"

// Beyond this an experience forgets its least useful motions.
#define MODELS_EXPERIENCE_BYTES ((size_t)4 << 20)

// With only its pool set, it is empty.
struct models {
  mabrrt_pool *pool;  // whose background thread clusters the motions; may be NULL

  mabrrt_experience *experience;  // NULL while there is no motion
  uint64_t last_motion;           // the key of the last that it was offered

  mabrrt_risk *risk;  // NULL while there is no execution
  uint64_t first_execution, last_execution;
  size_t execution_count;
};

// Offers the experience the motions that are new to it, and makes the risk model again if the
// executions are others. `problem` is any in the scene. False if the library refuses.
bool models_update(struct models *models, const mabrrt_problem *problem,
                   const struct lessons *lessons, mabrrt_error *error);

// The same for any list, and not only a later form of the last. If the experience then has other
// motions than the list, it is made again.
bool models_match(struct models *models, const mabrrt_problem *problem,
                  const struct lessons *lessons, mabrrt_error *error);

// The motions of the list that the experience does not have.
struct lessons models_forgotten(const struct models *models, const struct lessons *lessons);

// Roughly the memory that they hold.
size_t models_bytes(const struct models *models);

// Leaves them empty.
void models_clear(struct models *models);

#endif
