#include "lanes/parts.h"

#define LIST_SYSTEM(name) &LANES_NAME(name),
const system_type *const LANES_NAME(systems)[] = {EACH_SYSTEM(LIST_SYSTEM) NULL};

const kernels LANES_NAME(kernels) = {
    .simd = LANES_SIMD,
    .distances = LANES_NAME(distances),
    .box_distances = LANES_NAME(box_distances),
    .lowest = LANES_NAME(lowest),
    .below = LANES_NAME(below),
    .draw = LANES_NAME(draw),
    .hopes = LANES_NAME(hopes),
    .first_fault = LANES_NAME(first_fault),
    .state_faults = LANES_NAME(state_faults),
    .systems = LANES_NAME(systems),
};

// Only the scalar build is safe to run before the processor is known.
#if LANES == 1
const kernels *kernels_for(mabrrt_simd simd) {
  const kernels *widest_first[] = {
#if defined(__x86_64__)
    __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
            __builtin_cpu_supports("avx512vl")
        ? &kernels_avx512
        : NULL,
    __builtin_cpu_supports("avx2") ? &kernels_avx2 : NULL,
#elif defined(__aarch64__)
    &kernels_neon,
#endif
    &kernels_scalar,
  };
  for (size_t i = 0; i < sizeof widest_first / sizeof(const kernels *); i++) {
    if (widest_first[i] && (simd == MABRRT_SIMD_AUTO || simd == widest_first[i]->simd)) {
      return widest_first[i];
    }
  }
  return NULL;
}
#endif
