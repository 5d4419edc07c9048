#include "base/allowance.h"

#include "base/memory.h"
#include "common/clock.h"

#define REVIEW_BYTES MEBIBYTE
#define REVIEW_SECONDS 0.005

static _Thread_local struct allowance *own;

void allowance_open(struct allowance *allowance) {
  allowance->granted = REVIEW_BYTES;
  allowance->next_review = clock_now() + REVIEW_SECONDS;
  own = allowance;
}

void allowance_close(void) {
  own = NULL;
}

// If the answer is no, the next question is reviewed too.
static bool review(size_t more) {
  struct allowance *allowance = own;
  own = NULL;  // a review may allocate
  const bool may_go_on = allowance->review(allowance->context, more);
  own = allowance;
  allowance->granted = allowance->held + (may_go_on ? more : 0) + REVIEW_BYTES;
  allowance->next_review = may_go_on ? clock_now() + REVIEW_SECONDS : 0;
  return may_go_on;
}

bool allowance_permits(size_t bytes) {
  if (own && !own->is_refused &&
      (own->held + bytes > own->granted || clock_now() >= own->next_review)) {
    own->is_refused = !review(bytes) && !own->is_committed;
  }
  return !allowance_is_refused();
}

void allowance_count_elsewhere(double seconds) {
  if (own && seconds > 0) {
    own->seconds_elsewhere += seconds;
  }
}

bool allowance_commit(void) {
  if (own) {
    own->is_committed = true;
  }
  return !allowance_is_refused();
}

bool allowance_fail_blocks(bool is_on) {
  const bool was_on = own && own->fails_blocks;
  if (own) {
    own->fails_blocks = is_on;
  }
  return was_on;
}

bool allowance_is_refused(void) {
  return own && own->is_refused;
}

bool allowance_is_open(void) {
  return own != NULL;
}

bool allowance_admits_block(size_t bytes) {
  return !own || !own->fails_blocks || allowance_permits(bytes);
}

// A task may free what others have allocated, and gains nothing by that.
void allowance_count(size_t taken, size_t freed) {
  own->held = (own->held > freed ? own->held - freed : 0) + taken;
  own->peak = own->held > own->peak ? own->held : own->peak;
  if (own->held > own->granted && !own->is_refused) {
    review(0);
  }
}
