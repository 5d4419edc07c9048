// The method `shortcut`, for robots that steer: shorten the other methods' seed paths, and the
// incumbent, with planners/geometric/shortcutter.h. It works in rounds, and drops a path whose
// gains show that it will not win:
//
//   go on while   cost - HORIZON_ROUNDS * (recent gain in a round) < the incumbent's cost
#include "planners/geometric/shortcutter.h"
#include "search/screened_paths.h"

// The numbers below were found by trial.

enum {
  TRIES = 32,                // in one iteration
  TRIES_PER_POINT = 5,       // in a round, so that most corners are tried in each
  TAUT_TRIES_PER_POINT = 2,  // the same where tightening moves many corners in one try
  FEWEST_ROUNDS = 2,         // since one may gain nothing by chance
  MOST_ROUNDS = 50,          // so that one path cannot keep the others waiting
  HORIZON_ROUNDS = 8,  // more waste work on poor routes, and fewer drop good ones that start rough
};

// Priors, as portfolio.h defines them: while it has a path that may gain, and otherwise.
static const double BUSY_PRIOR = 5, IDLE_PRIOR = 0.3;

// The least gain in a round, as a share of the cost, that is worth another. A seed path only has to
// show what it is worth, but the incumbent is the result.
static const double SEED_PACE = 1e-3, BEST_PACE = 5e-5;

// What a corner must save, as a share of the cost. A seed path keeps few corners, so that it
// converges soon. The incumbent gets a log-uniform draw, so that it both gains and loses some.
static const double SEED_CORNER_PENALTY = 3e-3;
static const double LEAST_CORNER_PENALTY = 1e-5, MOST_CORNER_PENALTY = 1e-3;

// Credit is the work that the incumbent may have before the next seed path is taken. For each unit
// of a round's work it earns MOST_CREDIT g / (g + HALF_CREDIT_GAIN), where g is the share of its
// cost that the round saved. It pays 1 for a round of its own, and gets SEED_CREDIT for any other.
static const double MOST_CREDIT = 2, HALF_CREDIT_GAIN = 0.01, SEED_CREDIT = 0.04;

// `line_cost` adds a hundredth or so to a duration to break ties. This factor takes that off again.
static const double TIE_BREAK_DISCOUNT = 0.98;

typedef struct {
  shortcutter shortcutter;
  bool is_under_way;
  bool is_best;  // it is working on the incumbent, not a seed path
  method_id source;
  size_t version;  // of the incumbent, when it began
  int rounds;
  double pace;    // the recent gain in a round
  double credit;  // see MOST_CREDIT

  // This round.
  size_t tries_left;
  double cost_before, work;
} shortcut_state;

static void *reserve(search *s, arena *a, size_t room) {
  (void)room;
  shortcut_state own = {0};
  shortcutter_reserve(&own.shortcutter, a, &s->sim, s->trial.capacity);
  return arena_keep(a, &own, sizeof own);
}

static bool suits(const mabrrt_problem *problem) {
  return line_is_drivable(&problem->robot);
}

static double prior(const search *s) {
  const shortcut_state *own = s->workspaces[METHOD_SHORTCUT];
  const bool has_work =
      own->is_under_way || own->credit > 0 || seed_paths_any_waiting(&s->seed_paths);
  return !incumbent_has_path(&s->incumbent) ? 0 : has_work ? BUSY_PRIOR : IDLE_PRIOR;
}

static void begin_round(shortcut_state *own) {
  const shortcutter *p = &own->shortcutter;
  own->tries_left = (p->tightens ? TAUT_TRIES_PER_POINT : TRIES_PER_POINT) * (p->line.count + 2);
  own->cost_before = p->cost;
  own->work = 0;
}

static void begin(shortcut_state *own, search *s) {
  incumbent *inc = &s->incumbent;
  const seed_path *seed = own->credit > 0 ? NULL : seed_paths_take(&s->seed_paths);
  seed = seed && seed->path.arrives ? seed : NULL;
  own->is_best = !seed;
  own->version = inc->version;
  own->source = seed ? seed->source : NO_METHOD;
  own->shortcutter.corner_penalty =
      seed ? SEED_CORNER_PENALTY
           : rng_log_uniform(&s->random, LEAST_CORNER_PENALTY, MOST_CORNER_PENALTY);
  own->is_under_way = shortcutter_load(&own->shortcutter, seed ? &seed->path : &inc->best);
  own->pace = own->rounds = 0;

  // A route that slides has many needless corners. Dropping them counts towards the first round.
  const double loaded = own->shortcutter.cost;
  if (seed && own->is_under_way && s->sim.has_screen) {
    shortcutter_drop_corners(&own->shortcutter);
  }
  begin_round(own);
  own->cost_before = loaded;
}

static void settle_credit(shortcut_state *own, double share_won) {
  const double earned =
      MOST_CREDIT * share_won / (share_won + HALF_CREDIT_GAIN) + (own->is_best ? -1 : SEED_CREDIT);
  own->credit = greater(own->credit + earned * own->work, -own->work);
}

static void end_round(shortcut_state *own, search *s) {
  shortcutter *p = &own->shortcutter;
  const double gain = own->cost_before - p->cost, bound = s->incumbent.bound;
  own->pace = own->rounds++ == 0 ? gain : (own->pace + gain) / 2;

  // Drive it if it may beat the incumbent. Each line's duration is only known to half a step.
  const bool is_timed = s->problem->cost.type == &cost_duration;
  const double least =
      is_timed ? TIE_BREAK_DISCOUNT * p->cost - (double)p->line.count / 2 : p->cost;
  const bool is_refused = gain > 0 && least < bound * (1 - LEAST_GAIN) &&
                          polyline_drive(&p->line, &s->sim, &s->trial) &&
                          !screened_path_offer(s, &s->trial, METHOD_SHORTCUT, own->source);
  settle_credit(own, bound > 0 ? 1 - s->incumbent.bound / bound : 0);

  // Decide whether it gets another round.
  const bool may_win = least - HORIZON_ROUNDS * own->pace < s->incumbent.bound &&
                       own->pace > (own->is_best ? BEST_PACE : SEED_PACE) * p->cost;
  own->is_under_way = !is_refused && own->rounds < (may_win ? MOST_ROUNDS : FEWEST_ROUNDS);
  begin_round(own);
}

static search_outcome iterate(search *s) {
  shortcut_state *own = s->workspaces[METHOD_SHORTCUT];
  if (own->is_under_way && own->is_best && s->incumbent.is_adopted &&
      own->version != s->incumbent.version) {
    own->credit = greater(own->credit, 1);  // another worker has overtaken this copy of the best
    own->is_under_way = false;
  }
  if (!own->is_under_way) {
    begin(own, s);
  }
  const double before = s->sim.work;
  for (int i = 0;
       i < TRIES && own->is_under_way && own->tries_left > 0 && !simulator_stopped(&s->sim); i++) {
    shortcutter_try(&own->shortcutter, &s->random);
    own->tries_left--;
  }
  own->work += s->sim.work - before;
  if (own->tries_left == 0) {
    end_round(own, s);
  }
  return SEARCH_GOES_ON;
}

const method shortcut_method = {
    .name = "shortcut", .suits = suits, .reserve = reserve, .prior = prior, .iterate = iterate};
