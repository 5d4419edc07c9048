#include "common.h"
#include "maths/square_matrix.h"

Test(square_matrix, a_matrix_times_its_inverse_is_the_identity) {
  rng random = rng_create(1, 0);
  for (size_t size = 2; size <= MABRRT_MAX_DIMENSIONS; size += 5) {
    square_matrix m = {.size = size}, product;
    for (size_t n = 0; n < size * size; n++) {
      m.at[n / size][n % size] = n / size == n % size ? 0 : rng_between(&random, -1, 1);
    }
    square_matrix inverse = m;
    square_matrix_invert(&inverse);
    square_matrix_diagonal(&product, size, -1);
    square_matrix_add_product(&product, &m, &inverse);
    cr_assert_lt(square_matrix_magnitude(&product), 1e-9);
  }
}

Test(square_matrix, a_singular_one_has_no_finite_inverse) {
  square_matrix m = {2, {{1, 2}, {2, 4}}};
  square_matrix_invert(&m);
  cr_assert_not(isfinite(square_matrix_magnitude(&m)));
}
