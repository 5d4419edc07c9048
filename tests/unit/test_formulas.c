// The language: what formulas mean, and what is said of those that mean nothing.
#include "declared_samples.h"
#include "formulas/functions.h"
#include "formulas/parser.h"
#include "formulas/program.h"
#include "robots/declared/declared.h"

#include <float.h>
#include <stdio.h>

static const robot plane = {.state_size = 2,
                            .control_size = 1,
                            .state_names = (const char *const[]){"x", "y"},
                            .control_names = (const char *const[]){"torque"}};

static bool compile(const char *text, program *p, mabrrt_error *error) {
  *p = (program){0};
  scope *s = scope_create(robot_variables(&plane), NULL, error);
  term value;
  bool sound =
      parse_number(s, text, &value, error) && program_compile(p, &s->graph, &value, 1, "", error);
  scope_destroy(s);
  return sound;
}

static program must_compile(const char *text) {
  program p;
  mabrrt_error error;
  cr_assert(compile(text, &p, &error), "%s: %s", text, error.message);
  return p;
}

// The value at (x, y); or else a failure, if an instruction set disagrees.
static double run(const program *p, double x, double y) {
  double states[2][2 * MAX_LANES] = {{x}, {y}}, scalar = 0;
  const program_input input = {{states[0], COUNT_OF(states[0])}, .controls = {states[0], 0}};
  KERNEL(interpret, ISA_SCALAR, p, &input, batch_of_one(&scalar), 1);

  // A single register is run in one way, and more of them in another.
  for (mabrrt_simd simd = MABRRT_SIMD_SCALAR; simd <= MABRRT_SIMD_NEON; simd++) {
    for (size_t count = 1; count <= 1 + MAX_LANES && isa_for(simd); count += MAX_LANES) {
      double results[2 * MAX_LANES];
      KERNEL(interpret, isa_for(simd), p, &input, (batch){results, COUNT_OF(results)}, count);
      if (!same_bits(results[0], scalar)) {
        cr_assert_fail("set %d gives %a, not %a, at %a, %a", simd, results[0], scalar, x, y);
      }
    }
  }
  return scalar;
}

static double evaluate(const char *text, double x, double y) {
  program p = must_compile(text);
  double value = run(&p, x, y);
  program_free(&p);
  return value;
}

Test(formulas, mean_what_they_do_in_python) {
  static const struct {
    const char *text;
    double value;  // where x is 2 and y is -3
  } cases[] = {
      {"1 + x * y", -5},
      {"(1 + x) * y", -9},
      {"x - y - 1", 4},
      {"12 / x / y", -2},
      {"-x^2", -4},
      {"x**3**2", 512},
      {"x^-2 + y^3", -26.75},
      {"(8 * x)^0.5 + x^0", 5},
      {"- -x + +y", -1},
      {" .5e1 +\n2. * 25E-2\t", 5.5},
      {"cos(pi) * x", -2},
      {"y < x <= 2", 1},
      {"y < 5 < x", 0},
      {"(x == 2) + (x != 2) * 10 + (y >= -3) * 100 + (y > -3)", 101},
      {"x > 0 or y > 0 and y > 1", 1},
      {"not x < 1 and y", 1},
      {"min(x, 5, y, 0) + max(y, x) + hypot(x, y, 6)", 6},
      {"clamp(y, -1, 1) + sign(y) + sign(x - 2) + abs(y)", 1},
      {"mod(y, x) + floor(y / x) * 10 + ceil(y / x) * 100", -119},
      {"if(y > 0, sqrt(y), x)", 2},
      {"(y > 0 and log(y) > 1) + (y < 0 or log(y) > 1)", 1},
      {"sqrt(y) > 0", NAN},
      {"if(sqrt(y), 1, 2)", NAN},
      {"min(sqrt(y), 1)", NAN},
      {"max(sqrt(y), 1)", NAN},
      {"0 * sqrt(y)", NAN},
  };
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    double value = evaluate(cases[i].text, 2, -3);
    cr_expect(same_bits(value, cases[i].value), "%s is %g", cases[i].text, value);
  }
}

static double wrap(double x) {
  return remainder(x, 2 * M_PI);
}

// Of either sign, and of any size up to the limit.
static double draw_argument(rng *random, double limit) {
  return rng_between(random, -limit, limit) *
         (rng_below(random, 2) ? 1 : exp2(-60 * rng_unit(random)));
}

static bool is_close(double actual, double expected, double roundings, double least_scale) {
  return same_bits(actual, expected) ||
         fabs(actual - expected) <= roundings * DBL_EPSILON * fmax(fabs(expected), least_scale);
}

Test(formulas, functions_match_the_c_library) {
  static const struct {
    const char *text;
    double (*truth)(double);
    double limit, least_scale;
  } cases[] = {
      {"sin(x)", sin, 7, 1},       {"cos(x)", cos, 7, 1},     {"tan(x)", tan, 1.3, 0},
      {"asin(x)", asin, 1.1, 0},   {"acos(x)", acos, 1.1, 0}, {"atan(x)", atan, 30, 0},
      {"sinh(x)", sinh, 700, 0},   {"cosh(x)", cosh, 700, 0}, {"tanh(x)", tanh, 25, 0},
      {"exp(x)", exp, 706, 0},     {"log(x)", log, 3, 0},     {"log(x)", log, 1e-300, 0},
      {"log10(x)", log10, 1e9, 0}, {"wrap(x)", wrap, 1e6, 1}, {"floor(x)", floor, 1e17, 0},
      {"ceil(x)", ceil, 9, 0},
  };
  rng random = rng_create(1, 0);
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    program p = must_compile(cases[i].text);
    for (int trial = 0; trial < 20000; trial++) {
      double x = draw_argument(&random, cases[i].limit), value = run(&p, x, 0);
      if (!is_close(value, cases[i].truth(x), 4, cases[i].least_scale)) {
        cr_assert_fail("%s is %.17g at %.17g", cases[i].text, value, x);
      }
    }
    cr_assert(isnan(run(&p, NAN, 0)));
    program_free(&p);
  }
}

Test(formulas, functions_of_two_match_the_c_library) {
  program angle = must_compile("atan2(x, y)"), power = must_compile("x^y");
  rng random = rng_create(2, 0);
  for (int trial = 0; trial < 20000; trial++) {
    double x = draw_argument(&random, 9), y = draw_argument(&random, 9);
    y = trial % 4 ? y : round(y);
    if (!is_close(run(&angle, x, y), atan2(x, y), 4, 0) ||
        !is_close(run(&power, x, y), pow(x, y), 4 + 2 * fabs(y * log(fabs(x))), 0)) {
      cr_assert_fail("at %.17g, %.17g", x, y);
    }
  }
  program_free(&angle);
  program_free(&power);
}

Test(formulas, extreme_arguments_give_the_truth_or_nan) {
  cr_assert(isnan(evaluate("sin(x)", 1e13, 0)) && isnan(evaluate("cos(x)", INFINITY, 0)));
  cr_assert(isnan(evaluate("wrap(x)", -1e300, 0)));
  assert_near(evaluate("sin(x)", 1e9, 0), sin(1e9), 1e-7);
  cr_assert(evaluate("exp(x)", 1e9, 0) == INFINITY && evaluate("exp(x)", -INFINITY, 0) == 0);
  cr_assert(evaluate("log(x)", 0, 0) == -INFINITY && evaluate("log(x)", INFINITY, 0) == INFINITY);
  cr_assert(evaluate("tanh(x)", -INFINITY, 0) == -1 && evaluate("sinh(x)", -800, 0) == -INFINITY);
  cr_assert(evaluate("x^y", 0, 1.5) == 0 && evaluate("x^y", 0, 0) == 1);
  cr_assert(evaluate("atan2(x, y)", 0, 0) == 0 && evaluate("atan(x)", INFINITY, 0) == M_PI_2);

  // Whatever they give, every instruction set gives the same.
  const double extremes[] = {0, -0.0, 5e-324, -1, 0x1p52, 709.9, -1e300, INFINITY, -INFINITY, NAN};
  for (size_t n = 0; function_at(n); n++) {
    static const char *const lists[] = {"", "x", "x, y", "x, y, -x"};
    char text[32];
    snprintf(text, sizeof text, "%s(%s)", function_at(n)->name, lists[function_at(n)->arity]);
    program p = must_compile(text);
    for (size_t i = 0; i < COUNT_OF(extremes) * COUNT_OF(extremes); i++) {
      double x = extremes[i % COUNT_OF(extremes)];
      double value = run(&p, x, extremes[i / COUNT_OF(extremes)]);
      cr_assert(!isnan(x) || isnan(value), "%s hides NaN", text);
    }
    program_free(&p);
  }
}

static void assert_error(const char *text, size_t column, const char *phrase) {
  program p;
  mabrrt_error error;
  cr_assert(!compile(text, &p, &error), "%.40s", text);
  cr_expect(strstr(error.message, phrase), "%.40s: %s", text, error.message);
  cr_expect(column == SIZE_MAX || error.column == column, "%.40s: %s", text, error.message);
}

Test(formulas, errors_point_at_their_column) {
  assert_error("1 + torqeu", 5, "column 5: unknown name \"torqeu\"; did you mean \"torque\"?");
  assert_error("2 * PI", 5, "did you mean \"pi\"?");
  assert_error("x + arctan2(y, x)", 5, "unknown function \"arctan2\"; did you mean \"atan2\"?");
  assert_error("sin x", 1, "is a function");
  assert_error("x(1 + y)", 1, "is a state, not a function");
  assert_error("2x", 2, "a product needs \"*\"");
  assert_error("atan2(x)", 1, "takes 2 arguments, not 1");
  assert_error("sin(x, y, 1, 2)", 1, "takes 1 argument, not 4");
  assert_error("min(x)", 1, "at least 2");
  assert_error("(x + 1", 7, "expected \")\", but the formula ends");
  assert_error("x + 1)", 6, "expected an operator, not \")\"");
  assert_error("x * / y", 5, "expected a number");
  assert_error("", 1, "the formula ends");
  assert_error("x > 0 ? 1 : 2", 7, "if(condition, a, b)");
  assert_error("x + \xce\xb8", 5, "only ASCII");
  assert_error("x + 1e999", 5, "too large");
  assert_error("1 / 0", 1, "never finite");
}

static const char *repeated(const char *format, int count, const char *last) {
  static char text[2 * MAX_FORMULA_CHARACTERS];
  size_t length = 0;
  for (int i = 0; i < count; i++) {
    for (const char *c = format; *c; c++) {
      length +=
          (size_t)(*c == '#' ? sprintf(text + length, "%d", i) : sprintf(text + length, "%c", *c));
    }
  }
  snprintf(text + length, sizeof text - length, "%s", last);
  return text;
}

Test(formulas, limits_are_kept) {
  static const char *const nests[] = {"(", "-", "not ", "x^", "sin(", "max(1,"};
  for (size_t i = 0; i < COUNT_OF(nests); i++) {
    assert_error(repeated(nests[i], 10000, "x"), SIZE_MAX, "nested more than 100 deep");
  }
  cr_assert_eq(evaluate(repeated("-", MAX_FORMULA_DEPTH, "x"), 2, 0), 2);
  cr_assert_eq(evaluate(repeated("x+", 7000, "x"), 1, 0), 7001);
  assert_error(repeated("x*#+", 4000, "x"), SIZE_MAX, "more than 8000 different operations");
  assert_error(repeated("x<#<", 4000, "x"), SIZE_MAX, "more than 8000 different operations");
  assert_error(repeated(" ", MAX_FORMULA_CHARACTERS, "x"), 0, "more than 100000 characters");
  assert_error(repeated("a", 64, ""), 1, "too long");
}

// The same random formula twice: of x and y, and of the numbers that they will be.
typedef struct {
  char of_names[20000], of_numbers[20000];
} twins;

static void append(twins *t, const char *name, const char *number) {
  strncat(t->of_names, name, sizeof t->of_names - strlen(t->of_names) - 1);
  strncat(t->of_numbers, number ? number : name, sizeof t->of_numbers - strlen(t->of_numbers) - 1);
}

static void draw_formula(twins *t, rng *random, size_t depth) {
  static const char *const leaves[][2] = {{"x", "0.75"}, {"y", "(-1.5)"}, {"1"}, {"0.3"}, {"2"}};
  static const char *const signs[] = {"+", "-", "*", "/", "+", "*", "<", ">=", " and ", " or "};
  if (depth == 0) {
    const char *const *leaf = leaves[rng_below(random, COUNT_OF(leaves))];
    append(t, leaf[0], leaf[1]);
    return;
  }
  const function *f = function_at(rng_below(random, 60));
  f = f && strcmp(f->name, "pow") != 0 ? f : NULL;  // a constant power is rounded differently
  append(t, f ? f->name : "", NULL);
  for (size_t i = 0; i < (f ? f->arity : 2); i++) {
    append(t, i == 0 ? "(" : f ? "," : signs[rng_below(random, COUNT_OF(signs))], NULL);
    draw_formula(t, random, depth - 1 - (depth > 1 && rng_below(random, 4) == 0));
  }
  append(t, ")", NULL);
}

Test(formulas, two_operations_take_one_instruction_and_round_as_two) {
  const double x = 0.1, y = 0.7;
  const struct {
    const char *text;
    double value;
  } cases[] = {{"3 + x * y", 3 + x * y},       {"x * y - 0.07", x * y - 0.07},
               {"0.07 - x * y", 0.07 - x * y}, {"x * y * 3", x * y * 3},
               {"x * y / 3", x * y / 3},       {"3 * (x + y)", 3 * (x + y)},
               {"(x - y) * 3", (x - y) * 3},   {"x + y + 3", x + y + 3}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    program p = must_compile(cases[i].text);
    cr_assert(p.instruction_count == 1 && run(&p, x, y) == cases[i].value, "%s", cases[i].text);
    program_free(&p);
  }
}

// Folding takes one operation at a time, so it checks the sharing and the reuse of rows.
Test(formulas, a_random_formula_runs_as_it_folds) {
  rng random = rng_create(3, 0);
  int finite = 0;
  for (int trial = 0; trial < 600; trial++) {
    twins t = {0};
    draw_formula(&t, &random, 1 + (size_t)trial % 6);
    program running, folded = {0};
    double value = compile(t.of_names, &running, NULL) ? run(&running, 0.75, -1.5) : NAN;
    cr_assert_eq(compile(t.of_numbers, &folded, NULL), isfinite(value) != 0, "%s", t.of_names);
    if (isfinite(value)) {
      cr_assert(folded.instruction_count == 1 && run(&folded, 0, 0) == value, "%s", t.of_names);
      finite++;
    }
    program_free(&running);
    program_free(&folded);
  }
  cr_assert_gt(finite, 300);
}

Test(formulas, junk_is_refused_in_plain_words) {
  static const char *const pieces[] = {"x", "y", "1", ".", "e",   "(",    ")",    ",",    "-", "*",
                                       "^", "<", "=", " ", "if(", "min(", "not ", " or ", "%s"};
  rng random = rng_create(4, 0);
  for (int trial = 0; trial < 2000; trial++) {
    twins t = {0};
    for (size_t i = rng_below(&random, 9); i > 0; i--) {
      size_t pick = rng_below(&random, COUNT_OF(pieces) + 1);
      char byte[] = {(char)rng_below(&random, 256), 0};
      append(&t, pick < COUNT_OF(pieces) ? pieces[pick] : byte, NULL);
    }
    program p;
    mabrrt_error error = {0};
    if (!compile(t.of_names, &p, &error)) {
      bool is_plain = true;
      for (const char *c = error.message; *c; c++) {
        is_plain &= *c >= ' ' && *c <= '~';
      }
      cr_assert(is_plain && error.column >= 1 && error.column <= strlen(t.of_names) + 1);
    }
    program_free(&p);
  }
}
