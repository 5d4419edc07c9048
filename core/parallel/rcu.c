#include "parallel/rcu.h"

#include <pthread.h>
#include <stdbool.h>

// ThreadSanitizer cannot see liburcu's barriers, so tell it that reading comes before releasing.
#ifdef __SANITIZE_THREAD__
#include <sanitizer/tsan_interface.h>
static char grace_period;
#define BEFORE_GRACE_PERIOD() __tsan_release(&grace_period)
#define AFTER_GRACE_PERIOD() __tsan_acquire(&grace_period)

const char *__tsan_default_suppressions(void);
const char *__tsan_default_suppressions(void) {
  return "called_from_lib:liburcu-memb.so\n";
}
#else
#define BEFORE_GRACE_PERIOD() ((void)0)
#define AFTER_GRACE_PERIOD() ((void)0)
#endif

static pthread_once_t key_once = PTHREAD_ONCE_INIT;
static pthread_key_t exit_key;
static _Thread_local bool registered;

// Any thread that has read runs this as it exits, so the shared library is never unloaded.
static void unregister_thread(void *unused) {
  (void)unused;
  urcu_memb_unregister_thread();
  registered = false;
}

static void create_key(void) {
  pthread_key_create(&exit_key, unregister_thread);
}

static void register_thread(void) {
  if (!registered) {
    pthread_once(&key_once, create_key);
    pthread_setspecific(exit_key, &exit_key);
    urcu_memb_register_thread();
    registered = true;
  }
}

void rcu_begin_reading(void) {
  register_thread();
  urcu_memb_read_lock();
}

void rcu_end_reading(void) {
  BEFORE_GRACE_PERIOD();
  urcu_memb_read_unlock();
}

static void release_retiree(struct rcu_head *head) {
  AFTER_GRACE_PERIOD();
  retiree *object = (retiree *)head;
  object->release(object);
}

void rcu_retire(retiree *object, void (*release)(retiree *self)) {
  register_thread();
  object->release = release;
  BEFORE_GRACE_PERIOD();
  urcu_memb_call_rcu(&object->head, release_retiree);
}

void rcu_drain(void) {
  register_thread();
  urcu_memb_barrier();
}
