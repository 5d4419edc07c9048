#include "problem/systems.h"

#include "robots/built_in/built_in.h"
#include "support/error.h"
#include "support/numbers.h"

#include <string.h>

#define EACH_SYSTEM(X)                                                                             \
  EACH_BUILT_IN_SYSTEM(X) X(equations) X(network) X(plugin) X(manipulator) X(callbacks)

#define DECLARE_VARIANT(name, suffix, isa) extern const system_type name##_##suffix;
#define DECLARE_SYSTEM(name) EACH_ISA(DECLARE_VARIANT, name)
EACH_SYSTEM(DECLARE_SYSTEM)

#define LIST_SYSTEM(name) SIMD_VARIANTS(name),
static const system_type *const SYSTEMS[][ISA_COUNT] = {EACH_SYSTEM(LIST_SYSTEM)};

const mabrrt_system_info *mabrrt_system_at(size_t index) {
  return index < COUNT_OF(SYSTEMS) ? &SYSTEMS[index][ISA_SCALAR]->info : NULL;
}

const system_type *const *systems_find(const char *name, mabrrt_error *error) {
  for (size_t i = 0; name && i < COUNT_OF(SYSTEMS); i++) {
    if (strcmp(mabrrt_system_at(i)->name, name) == 0) {
      return SYSTEMS[i];
    }
  }
  error_invalid(error, "/system/type", name ? "names no known system" : "is required");
  return NULL;
}
