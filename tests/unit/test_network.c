#include "declared_samples.h"
#include "robots/declared/network.h"

enum {
  HIDDEN = 13,  // not a whole number of panels
  ACTIVATIONS = MABRRT_ACTIVATION_GELU_TANH + 1,
};

typedef struct {
  double weights[3][HIDDEN * HIDDEN], biases[3][HIDDEN];
  mabrrt_layer layers[3];
} perceptron;

static const double input_offset[] = {0.1, -0.2, 0}, input_scale[] = {2, -0.5, 1};
static const double output_offset[] = {0.3, 0}, output_scale[] = {1.5, 0.25};

static mabrrt_problem_spec random_network(perceptron *p, mabrrt_activation activation,
                                          rng *random) {
  const size_t widths[] = {3, HIDDEN, 9, 2};
  for (size_t n = 0; n < 3; n++) {
    for (size_t i = 0; i < COUNT_OF(p->weights[n]); i++) {
      p->weights[n][i] = rng_between(random, -1, 1);
      p->biases[n][i % HIDDEN] = rng_between(random, -1, 1);
    }
    p->layers[n] = (mabrrt_layer){widths[n + 1], widths[n], p->weights[n],
                                  (mabrrt_vector){p->biases[n], widths[n + 1]},
                                  n < 2 ? activation : MABRRT_ACTIVATION_LINEAR};
  }
  mabrrt_problem_spec spec = declared_plane("network");
  spec.system.network = (mabrrt_network_spec){.layers = p->layers,
                                              .layer_count = 3,
                                              .input_offset = {input_offset, 3},
                                              .input_scale = {input_scale, 3},
                                              .output_offset = {output_offset, 2},
                                              .output_scale = {output_scale, 2}};
  return spec;
}

static double activated(mabrrt_activation activation, double x) {
  const double values[] = {x,
                           fmax(x, 0),
                           tanh(x),
                           1 / (1 + exp(-x)),
                           x / (1 + exp(-x)),
                           x > 0 ? x : expm1(x),
                           log1p(exp(x)),
                           x > 0 ? x : 0.01 * x,
                           x * erfc(-x / sqrt(2)) / 2,
                           x * (1 + tanh(sqrt(2 / M_PI) * (x + 0.044715 * x * x * x))) / 2};
  return values[activation];
}

static double plain_output(const perceptron *p, const double *inputs, size_t output) {
  double values[4][HIDDEN] = {0};
  for (size_t i = 0; i < 3; i++) {
    values[0][i] = (inputs[i] - input_offset[i]) / input_scale[i];
  }
  for (size_t n = 0; n < 3; n++) {
    const mabrrt_layer *layer = &p->layers[n];
    for (size_t row = 0; row < layer->outputs; row++) {
      double sum = p->biases[n][row];
      for (size_t i = 0; i < layer->inputs; i++) {
        sum += p->weights[n][row * layer->inputs + i] * values[n][i];
      }
      values[n + 1][row] = activated(layer->activation, sum);
    }
  }
  return values[3][output] * output_scale[output] + output_offset[output];
}

static void step_once(mabrrt_problem_spec spec, const double *state, double control, double *next) {
  mabrrt_problem *problem = must_create(spec), own;
  cr_assert(problem_open(&own, problem));
  robot_advance(&own.robot, state, &control, next);
  problem_close(&own);
  mabrrt_problem_destroy(problem);
}

Test(network, every_activation_matches_plain_arithmetic) {
  rng random = rng_create(1, 0);
  for (unsigned trial = 0; trial < 3 * ACTIVATIONS; trial++) {
    perceptron p;
    mabrrt_problem_spec spec = random_network(&p, trial % ACTIVATIONS, &random);
    spec.system.network.predicts = trial % 3;
    double inputs[] = {rng_between(&random, -3, 3), rng_between(&random, -3, 3), 0.7}, next[2];
    step_once(spec, inputs, inputs[2], next);
    double factor = trial % 3 == MABRRT_PREDICTS_DERIVATIVES ? spec.system.step : 1;
    for (size_t i = 0; i < 2; i++) {
      double base = trial % 3 == MABRRT_PREDICTS_NEXT_STATE ? 0 : inputs[i];
      assert_near(next[i], base + factor * plain_output(&p, inputs, i), 1e-13);
    }
    step_once(spec, inputs, NAN, next);
    cr_assert(isnan(next[0]) && isnan(next[1]));
  }
}

Test(network, every_instruction_set_gives_the_same_bits) {
  rng random = rng_create(2, 0);
  for (unsigned trial = 0; trial < 2 * ACTIVATIONS; trial++) {
    perceptron p;
    mabrrt_problem_spec spec = random_network(&p, trial % ACTIVATIONS, &random);
    spec.system.integrator = trial < ACTIVATIONS ? MABRRT_INTEGRATOR_RK4 : MABRRT_INTEGRATOR_EULER;
    mabrrt_problem *problem = must_create(spec);
    assert_tables_agree(problem, &random);
    mabrrt_problem_destroy(problem);
  }
}

// Its first hidden layer is added to its second, and its last layer reads the inputs too.
static mabrrt_problem_spec with_skips(perceptron *p, mabrrt_layer_options options[3], rng *random) {
  static const size_t first[] = {0}, inputs_and_second[] = {MABRRT_NETWORK_INPUTS, 1};
  mabrrt_problem_spec spec = random_network(p, MABRRT_ACTIVATION_LEAKY_RELU, random);
  p->layers[1].outputs = p->layers[1].bias.count = HIDDEN;
  p->layers[2].inputs = 3 + HIDDEN;
  options[0] = (mabrrt_layer_options){.slope = 0.2};
  options[1] = (mabrrt_layer_options){.add = first, .add_count = 1};
  options[2] = (mabrrt_layer_options){.from = inputs_and_second, .from_count = 2};
  spec.system.network.layer_options = options;
  spec.system.network.predicts = MABRRT_PREDICTS_NEXT_STATE;
  return spec;
}

Test(network, skip_connections_give_the_same_bits_on_every_instruction_set) {
  rng random = rng_create(5, 0);
  perceptron p;
  mabrrt_layer_options options[3];
  mabrrt_problem *problem = must_create(with_skips(&p, options, &random));
  assert_tables_agree(problem, &random);
  mabrrt_problem_destroy(problem);
}

Test(network, wrong_options_are_refused) {
  rng random = rng_create(6, 0);
  perceptron p;
  mabrrt_layer_options options[3];
  mabrrt_problem_spec spec = with_skips(&p, options, &random);
  options[2].slope = 0.1;
  assert_refused(spec, "/system/layers/2/slope", "only for");
  options[2].from = (const size_t[]){MABRRT_NETWORK_INPUTS, 0};
  assert_refused(spec, "/system/layers/1", "no later layer");
  options[2].from = (const size_t[]){0, 1};
  assert_refused(spec, "/system/layers/2/weights", "rows of 26 numbers, not 16");
  options[2].from = (const size_t[]){1, 1};
  assert_refused(spec, "/system/layers/2/from/1", "twice");
  options[2].from = (const size_t[]){2, 1};
  assert_refused(spec, "/system/layers/2/from/0", "an earlier layer");
  options[2].from = NULL;
  assert_refused(spec, "/system/layers/2/from", "missing");
  options[1].add = (const size_t[]){MABRRT_NETWORK_INPUTS};
  assert_refused(spec, "/system/layers/1/add/0", "has 3 values, and this layer has 13");
  options[0].reserved[0] = 1;
  assert_refused(spec, "/system/layers/0", "a later version");
}

Test(network, gelu_is_exact_to_the_last_digits) {
  mabrrt_problem_spec spec = declared_plane("network");
  const mabrrt_layer layer = {2, 3, .weights = (const double[]){1, 0, 0, 0, 1, 0},
                              .activation = MABRRT_ACTIVATION_GELU};
  spec.system.network = (mabrrt_network_spec){
      .layers = &layer, .layer_count = 1, .predicts = MABRRT_PREDICTS_NEXT_STATE};
  mabrrt_problem *problem = must_create(spec), own;
  cr_assert(problem_open(&own, problem));
  for (int i = 0; i < 4000; i++) {
    double x = i < 3900 ? i / 300.0 : exp(i - 3900), next[2];
    robot_advance(&own.robot, (const double[]){x, -x}, (const double[]){0}, next);
    assert_near(next[0], activated(MABRRT_ACTIVATION_GELU, x), 1e-15 * x);
    assert_near(next[1], activated(MABRRT_ACTIVATION_GELU, -x), 1e-15 * fmin(x, 1));
  }
  problem_close(&own);
  mabrrt_problem_destroy(problem);
}

Test(network, a_linear_pendulum_layer_matches_its_equations) {
  mabrrt_problem_spec typed = declared_plane("equations");
  typed.system.states = (const mabrrt_variable[]){{"x", -INFINITY, INFINITY, .is_angle = true},
                                                  {"y", .min = -9, .max = 9}};
  typed.system.integrator = MABRRT_INTEGRATOR_RK4;
  mabrrt_problem_spec learned = typed;
  typed.system.derivatives = (const mabrrt_formula[]){{"x", "y"}, {"y", "u - 9 * sin(x)"}};
  typed.system.derivative_count = 2;
  double state[] = {3.1, 2}, expected[2], actual[2];
  step_once(typed, state, 0.5, expected);
  cr_assert_lt(expected[0], 0);  // it has wrapped

  mabrrt_layer layer = {2, 4, .weights = (const double[]){0, 0, 1, 0, -9, 0, 0, 1}};
  learned.system.type = "network";
  learned.system.network = (mabrrt_network_spec){.layers = &layer, .layer_count = 1};
  step_once(learned, state, 0.5, actual);
  assert_near(hypot(actual[0] - expected[0], actual[1] - expected[1]), 0, 1e-14);

  layer = (mabrrt_layer){2, 2, .weights = (const double[]){0, 1, 1, 0}};
  learned.system.network.inputs = (const char *[]){"u - 9 * sin(x)", "y"};
  learned.system.network.input_count = 2;
  step_once(learned, state, 0.5, actual);
  assert_near(hypot(actual[0] - expected[0], actual[1] - expected[1]), 0, 1e-14);
}

Test(network, wrong_layers_are_refused) {
  rng random = rng_create(3, 0);
  perceptron p;
  mabrrt_problem_spec spec = random_network(&p, MABRRT_ACTIVATION_RELU, &random);
  p.layers[2].outputs = 3;
  assert_refused(spec, "/system/layers/2/weights", "needs 2 rows, one for each state, not 3");
  p.layers[2].outputs = 2;
  p.weights[1][HIDDEN + 2] = NAN;
  assert_refused(spec, "/system/layers/1/weights", "row 1, column 2");
  p.layers[1].bias.count = 4;
  assert_refused(spec, "/system/layers/1/bias", "needs 9 numbers");
  p.layers[0] = (mabrrt_layer){3, HIDDEN, .weights = p.weights[0]};
  assert_refused(spec, "/system/layers/0/weights", "is it transposed?");
  p.layers[0].outputs = MAX_LAYER_WIDTH + 1;
  assert_refused(spec, "/system/layers/0/weights", "1 to 1024 rows");

  static const double zeros[3 * 1000];
  p.layers[0] = (mabrrt_layer){1000, 3, .weights = zeros};
  p.layers[1] = (mabrrt_layer){1000, 1000, .weights = zeros};  // never read
  assert_refused(spec, "/system/layers", "more than 500000 weights");
  spec.system.network.layer_count = 0;
  assert_refused(spec, "/system/layers", "1 to 64 layers");
}

Test(network, wrong_settings_are_refused) {
  rng random = rng_create(4, 0);
  perceptron p;
  mabrrt_problem_spec spec = random_network(&p, MABRRT_ACTIVATION_TANH, &random);
  spec.system.constraints = (const char *[]){"x < 0"};
  spec.system.constraint_count = 1;
  assert_refused(spec, "/start", "breaks \"x < 0\"");
  mabrrt_network_spec *network = &spec.system.network;
  network->output_scale.count = 1;
  assert_refused(spec, "/system/output_scale", "needs 2 numbers");
  network->predicts = MABRRT_PREDICTS_DIFFERENCES;
  spec.system.integrator = MABRRT_INTEGRATOR_RK4;
  assert_refused(spec, "/system/integrator", "needs derivatives");
  spec.system.step = 0;
  assert_refused(spec, "/system/step", "is required");
  network->input_scale = VECTOR(1, 0, 1);
  assert_refused(spec, "/system/input_scale/1", "must not be 0");
  network->inputs = (const char *[]){"x", "sin(yy)", "u"};
  network->input_count = 3;
  assert_refused(spec, "/system/inputs/1", "did you mean \"y\"?");
}
