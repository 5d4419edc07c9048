// Choosing the kernels. This is not in lanes/, since it must run before the processor is known.
#include "lanes/kernels.h"

#define HAS(feature) __builtin_cpu_supports(feature)

const kernels *kernels_for(mabrrt_simd simd) {
  const kernels *best_first[] = {
#if defined(__x86_64__)
    HAS("avx512f") && HAS("avx512dq") && HAS("avx512vl") && HAS("fma") ? &kernels_avx512 : NULL,
    HAS("avx2") && HAS("fma") ? &kernels_avx2 : NULL,
    HAS("fma") ? &kernels_fused : NULL,
#elif defined(__aarch64__)
    &kernels_neon,
#endif
    &kernels_scalar,
  };
  for (size_t i = 0; i < sizeof best_first / sizeof(const kernels *); i++) {
    if (best_first[i] && (simd == MABRRT_SIMD_AUTO || simd == best_first[i]->simd)) {
      return best_first[i];
    }
  }
  return NULL;
}
