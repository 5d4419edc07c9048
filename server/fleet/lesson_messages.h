// How a job's lessons reach a worker. The assignment has their keys, and the worker asks for those
// that it does not have from the problem's earlier jobs. So each lesson travels to it once.
#ifndef SERVER_FLEET_LESSON_MESSAGES_H
#define SERVER_FLEET_LESSON_MESSAGES_H

#include "fleet/message.h"
#include "store/lesson.h"

// ---- For an API node ----------------------------------------------------------------------------

void assignment_add_lessons(struct message *assignment, const char *problem_id,
                            const struct lessons *lessons);

// Answers a call "lessons" from those of the job. It stays empty unless they have all that it asks.
void lessons_answer(const struct message *question, const struct lessons *lessons,
                    struct message *answer);

// ---- For a worker -------------------------------------------------------------------------------

// Empty unless the job has lessons.
const char *assignment_problem_id(const struct message *assignment);

// Takes over the question, and adds the answer's lessons to `out`. False if none comes.
typedef bool lesson_fetcher(void *context, struct message *question, struct text *out);

// Turns the lessons of an earlier job on the problem into this one's. False, with no change, if
// those that are lacking do not arrive.
bool assignment_read_lessons(const struct message *assignment, struct lessons *lessons,
                             lesson_fetcher *fetch, void *context);

#endif
