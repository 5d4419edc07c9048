// Our decimal numbers against the C library's.
#include "base/decimal.h"
#include "maths/random.h"

#include <criterion/criterion.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void assert_reads_alike(const char *text) {
  char *end;
  double ours = 0;
  const double theirs = strtod(text, &end);
  if (decimal_read(text, &ours) != end || ours != theirs || signbit(ours) != signbit(theirs)) {
    cr_assert_fail("%s gives %.17g", text, ours);
  }
}

static void assert_writes_alike(double number) {
  char ours[DECIMAL_SIZE], theirs[DECIMAL_SIZE];
  int precision = 15;
  do {
    snprintf(theirs, sizeof theirs, "%.*g", precision, number);
  } while (strtod(theirs, NULL) != number && ++precision <= 17);
  if (decimal_write(number, ours) != strlen(theirs) || strcmp(ours, theirs) != 0) {
    cr_assert_fail("%s is written %s", theirs, ours);
  }
}

Test(decimal, numbers_are_read_to_the_same_bits_and_the_same_end) {
  const char *const texts[] = {"0",
                               "-0",
                               "-0.0",
                               "+.5",
                               "5.",
                               "007.50x",
                               "1e",
                               "1e-3",
                               "2.E+2,",
                               "1e999",
                               ".",
                               "-",
                               "",
                               "e5",
                               "--1",
                               "9007199254740993",
                               "9007199254740993.001",
                               "9007199254740995",
                               "9999999999999999999",
                               "18446744073709551616",
                               "0.000000000000000000000000001",
                               "0.0000000000000000000000000001"};
  for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
    assert_reads_alike(texts[i]);
  }
  rng random = {{1, 2, 3, 4}};
  for (int i = 0; i < 200000; i++) {
    char text[128];
    snprintf(text, sizeof text, "%.*f", (int)rng_below(&random, 30),
             ldexp(rng_between(&random, -1, 1), (int)rng_below(&random, 130) - 65));
    assert_reads_alike(text);
  }
}

Test(decimal, numbers_are_written_with_the_same_digits) {
  assert_writes_alike(0);
  assert_writes_alike(-0.0);
  for (int exponent = -8; exponent < 18; exponent++) {
    double below = pow(10, exponent), above = below;
    for (int i = 0; i < 20; i++) {
      assert_writes_alike(below = nextafter(below, 0));
      assert_writes_alike(above);
      above = nextafter(above, INFINITY);
    }
  }
  rng random = {{5, 6, 7, 8}};
  for (int i = 0; i < 50000; i++) {
    assert_writes_alike(ldexp(rng_between(&random, -1, 1), (int)rng_below(&random, 80) - 25));
    assert_writes_alike((double)rng_below(&random, 1000000) /
                        pow(10, (double)rng_below(&random, 10)));
    assert_writes_alike(
        ldexp((double)rng_below(&random, 1U << 30), -(int)rng_below(&random, 30)));  // ties
  }
  char digits[DECIMAL_SIZE];
  decimal_write_integer(LLONG_MIN, digits);
  cr_assert_str_eq(digits, "-9223372036854775808");
}
