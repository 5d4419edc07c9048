// The shortening arm, for robots that steer: polish the other arms' drafts, and the best solution.
// It works in rounds, and drops a draft whose gains show that it will not win.
#include "search/hindsight.h"
#include "search/polisher.h"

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
  bool is_best;   // what it is working on
  double began;   // the simulator's work, at the start of this round
  double credit;  // the work that the best may have before a draft's turn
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
  const shortener *own = s->own[ARM_SHORTCUT];
  const bool has_work = own->is_under_way || own->credit > 0 || findings_have_draft(&s->findings);
  return !findings_have_best(&s->findings) ? 0 : has_work ? 5 : 0.3;
}

static void begin_round(shortener *own) {
  own->cost_before = own->polisher.cost;
  own->began = 0;
  own->tries_left = (size_t)5 * (own->polisher.line.count + 2);
}

static void begin(shortener *own, search *s) {
  findings *f = &s->findings;
  const draft *d = own->credit > 0 ? NULL : findings_take_draft(f);
  d = d && d->course.arrives ? d : NULL;
  own->is_best = !d;
  own->author = d ? d->author : NO_METHOD;
  own->polisher.corner_price = d ? 3e-3 : rng_spread(&s->random, 1e-5, 1e-3);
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
  const double bound = s->findings.bound;
  if (gain > 0 && p->cost - doubt < s->findings.bound * (1 - 2e-5) &&
      polyline_drive(&p->line, &s->sim, &s->trial)) {
    search_offer(s, &s->trial, METHOD_SHORTCUT, own->author);
  }
  const double won = 1 - s->findings.bound / bound;
  own->credit =
      greater(own->credit + own->began * (2 * won / (won + 0.01) + (own->is_best ? -1 : 0.04)),
              -own->began);
  const double hope = p->cost - doubt - 8 * own->pace;
  own->is_under_way =
      own->rounds < 2 || (hope < s->findings.bound &&
                          own->pace > (own->is_best ? 5e-5 : 1e-3) * p->cost && own->rounds < 50);
  if (!own->is_under_way && !own->is_best && rng_unit(&s->random) < 0.3 &&
      polyline_drive(&p->line, &s->sim, &s->trial)) {
    hindsight_note_course(s, &s->trial);
  }
  begin_round(own);
}

static pull pull_shortcut(search *s, size_t arm) {
  (void)arm;
  shortener *own = s->own[ARM_SHORTCUT];
  if (!own->is_under_way) {
    begin(own, s);
  }
  for (int i = 0; i < TRIES && own->is_under_way && !simulator_stopped(&s->sim); i++) {
    const double before = s->sim.work;
    polisher_try(&own->polisher, &s->random);
    own->began += s->sim.work - before;
    if (--own->tries_left == 0) {
      end_round(own, s);
      break;
    }
  }
  return (pull){.node = NO_NODE};
}

const arm_kind shortcut_arm = {
    .name = "shortcut", .suits = suits, .reserve = reserve, .prior = prior, .pull = pull_shortcut};
