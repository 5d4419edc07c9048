// The shortening arm, for robots that steer: polish the other arms' drafts, and the best solution.
// It works in rounds, and drops a draft whose gains show that it will not win.
#include "search/polisher.h"
#include "search/search.h"

enum {
  TRIES = 32,            // in one pull
  TRIES_PER_POINT = 12,  // in a round
};

typedef struct {
  polisher polisher;
  bool is_under_way;
  method author;
  size_t tries_left;  // in this round
  double cost_before;
  double pace;  // the recent gain in a round
  int rounds;
  size_t edition;  // of the best, when it was last taken up
  int idle;        // times since then that it was taken up again
} shortener;

static void *reserve(search *s, arena *a, size_t room) {
  (void)room;
  shortener own = {0};
  polisher_reserve(&own.polisher, a, &s->sim, s->trial.capacity);
  return arena_keep(a, &own, sizeof own);
}

static bool suits(const mabrrt_problem *problem) {
  return line_is_drivable(&problem->robot);
}

static double prior(const search *s) {
  return findings_have_best(&s->findings) ? 5 : 0;
}

static void begin_round(shortener *own) {
  own->cost_before = own->polisher.cost;
  own->tries_left = (size_t)TRIES_PER_POINT * (own->polisher.line.count + 2);
}

// The best gets a turn when it is new, and ever more rarely while it stays.
static void begin(shortener *own, search *s) {
  findings *f = &s->findings;
  own->idle = own->edition == f->edition ? own->idle : 0;
  const draft *d = rng_unit(&s->random) * (2 + own->idle) < 1 ? NULL : findings_take_draft(f);
  d = d && d->course.arrives ? d : NULL;
  own->idle += !d;
  own->edition = f->edition;
  own->author = d ? d->author : NO_METHOD;
  own->polisher.corner_price = d ? 1e-3 : rng_spread(&s->random, 1e-5, 1e-3);
  own->is_under_way = polisher_load(&own->polisher, d ? &d->course : &f->best);
  own->pace = own->rounds = 0;
  begin_round(own);
}

static void end_round(shortener *own, search *s) {
  polisher *p = &own->polisher;
  // A line's duration is only estimated, to within half a step.
  const double doubt =
      s->problem->cost.type == &cost_duration ? 0.5 * (double)p->line.count + 0.02 * p->cost : 0;
  const double gain = own->cost_before - p->cost;
  own->pace = own->rounds++ == 0 ? gain : (own->pace + gain) / 2;
  if (gain > 0 && p->cost - doubt < s->findings.bound * (1 - 2e-5) &&
      polyline_drive(&p->line, &s->sim, &s->trial)) {
    search_offer(s, &s->trial, METHOD_SHORTCUT, own->author);
  }
  const double hope = p->cost - doubt - 8 * own->pace;
  own->is_under_way = own->rounds < 2 || (hope < s->findings.bound && own->pace > 5e-5 * p->cost);
  begin_round(own);
}

static pull pull_shortcut(search *s, size_t arm) {
  (void)arm;
  shortener *own = s->own[ARM_SHORTCUT];
  if (!own->is_under_way) {
    begin(own, s);
  }
  for (int i = 0; i < TRIES && own->is_under_way && !simulator_stopped(&s->sim); i++) {
    polisher_try(&own->polisher, &s->random);
    if (--own->tries_left == 0) {
      end_round(own, s);
      break;
    }
  }
  return (pull){.node = NO_NODE};
}

const arm_kind shortcut_arm = {
    .name = "shortcut", .suits = suits, .reserve = reserve, .prior = prior, .pull = pull_shortcut};
