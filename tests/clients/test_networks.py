"""Perceptrons from ONNX and scikit-learn. The daemon must predict what the model itself does."""

import math
import sys
from pathlib import Path

import mabrrt
import numpy as np
import onnx
import pytest
from mabrrt.networks import onnx_operators
from mabrrt.networks.forward import run_layers
from onnx import TensorProto, helper
from onnx.reference import ReferenceEvaluator
from onnx_graphs import Exporter, run_onnx
from problems import saved
from sklearn.compose import TransformedTargetRegressor
from sklearn.cross_decomposition import PLSRegression
from sklearn.decomposition import PCA
from sklearn.linear_model import BayesianRidge, MultiTaskLassoCV, PoissonRegressor, Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.multioutput import MultiOutputRegressor
from sklearn.neighbors import KNeighborsRegressor
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, PolynomialFeatures, RobustScaler, StandardScaler

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

INPUTS = np.random.default_rng(1).uniform(-2, 2, (8, 3))  # two states and a control
TARGETS = np.sin(INPUTS[:, :2]) * [1, 30] + INPUTS[:, 2:] + 5
SYSTEM = {
    "type": "network",
    "step": 1,
    "predicts": "differences",
    "states": [{"name": "a"}, {"name": "b"}],
    "controls": [{"name": "u", "min": -2, "max": 2}],
}


def assert_predicts(client, layers, outputs, tolerance, predicts="differences"):
    for row, output in zip(INPUTS[:3], outputs, strict=False):
        end = row[:2] + output if predicts == "differences" else output
        problem = {"system": SYSTEM | {"layers": layers, "predicts": predicts}, "start": row[:2]}
        problem["goal"] = {"state": end, "tolerance": 1}
        step = {"states": [row[:2], end], "controls": [row[2:]], "durations": [1]}
        assert client.check(problem, step, tolerances={"state": tolerance}).violation is None


def plain(op_type, **attributes):
    return lambda e: e.perceptron(lambda x: e.node(op_type, x, **attributes))


def silu(e):
    return e.perceptron(lambda x: e.node("Mul", x, e.node("Sigmoid", x)))


def guarded_softplus(e, beta=2, threshold=20):
    def activate(x):
        scaled = e.node("Mul", x, e.constant(beta))
        soft = e.node("Div", e.node("Softplus", scaled), e.constant(beta))
        return e.node("Where", e.node("Greater", scaled, e.constant(threshold)), x, soft)

    return e.perceptron(activate)


def matmul(e):
    """For an input that is not a matrix, and for a layer with no bias."""
    x = e.node("Add", e.weight(4), e.node("MatMul", "input", e.weight(3, 4)))
    return e.node("MatMul", e.node("Tanh", x), e.node("Transpose", e.weight(2, 4), perm=[1, 0]))


def normalised(e):
    x = e.node("Div", e.node("Sub", "input", e.weight(3)), e.weight(1, 3, low=0.5))
    y = e.node("Mul", e.perceptron(lambda x: e.node("Relu", x), x), e.weight(2))
    return e.node("Sub", e.constant(3), y)


def batch_norm(e):
    def norm(x):
        shared = e.node("Identity", e.weight(5))  # as for two tensors with equal values
        statistics = shared, e.weight(5), shared, e.weight(5, low=0.01)
        return e.node("BatchNormalization", x, *statistics, epsilon=0.01, momentum=0.9)

    return e.perceptron(lambda x: norm(e.node("Dropout", e.node("Tanh", norm(x)))))


def sliced(e, axis=1):
    start, end, axes, step = (e.constant([n], np.int64) for n in (1, 2**63 - 1, axis, 1))
    return e.node("Tanh", e.linear(e.node("Slice", "input", start, end, axes, step), 2, 2))


def computed_scales(e):
    x = e.node("Div", "input", e.node("Sqrt", e.weight(3, low=0.5)))
    return e.node("Mul", e.linear(x, 3, 2), e.node("Exp", e.weight(2)))


def squeezed(e):
    """With an open batch, whether the axis has one entry is asked when the model runs."""
    x = e.unsqueeze(e.linear("input", 3, 2), 1)
    is_one = e.node("Equal", e.node("Gather", e.node("Shape", x), e.whole([1])), e.whole([1]))

    def branch(op_type, *inputs):
        output = helper.make_tensor_value_info(op_type, TensorProto.FLOAT, None)
        return helper.make_graph([helper.make_node(op_type, inputs, [op_type])], "if", [], [output])

    branches = {"then_branch": branch("Squeeze", x, e.whole([1])), "else_branch": branch("Neg", x)}
    return e.node("If", is_one, **branches)


def reshaped(e):
    x = e.node("Flatten", e.node("Cast", "input", to=TensorProto.FLOAT), axis=1)
    y = e.node("Gemm", x, e.weight(3, 2), e.weight(1, 2), alpha=0.5, beta=2.0)
    return e.node("Reshape", e.node("Tanh", y), e.constant([-1, 2], np.int64))


def padded(e, *filling):
    wider = e.node("Pad", e.linear("input", 3, 1), e.whole([0, 1, 0, 2]), *map(e.constant, filling))
    return e.linear(wider, 4, 2)


@pytest.mark.parametrize(
    "build",
    [
        *(pytest.param(plain(op), id=op) for op in ("Relu", "Tanh", "Sigmoid", "Softplus")),
        pytest.param(plain("Elu", alpha=1.0), id="Elu"),
        pytest.param(plain("LeakyRelu"), id="LeakyRelu"),
        *(silu, guarded_softplus, matmul, normalised, batch_norm, reshaped),
        *(sliced, computed_scales, squeezed, padded),
        pytest.param(lambda e: padded(e, 0.5), id="filled"),
    ],
)
def test_onnx_as_pytorch_writes_it(client, build):
    exporter = Exporter()
    model = exporter.model(build(exporter))
    layers = mabrrt.layers_from_onnx(model)
    assert len(layers) <= 3
    assert_predicts(client, layers, run_onnx(model, INPUTS), 1e-4)


def spelt_gelu(e, x, form, order):
    """As before opset 20. The exporters multiply its three factors in different orders."""
    if form == "erf":
        curve = e.node("Erf", e.node("Div", x, e.constant(math.sqrt(2))))
    else:
        power = "Pow", x, e.constant(3)
        cube = e.node(*power) if form == "pow" else e.node("Mul", x, e.node("Mul", x, x))
        inner = e.node("Add", x, e.node("Mul", e.constant(0.044715), cube))
        curve = e.node("Tanh", e.node("Mul", e.constant(math.sqrt(2 / math.pi)), inner))
    one = e.node("CastLike", e.whole(1), curve) if e.opset >= 15 else e.constant(1)
    factors = [x, e.node("Add", curve, one), e.constant(0.5)]
    last = factors.pop(order)
    return e.node("Mul", e.node("Mul", *factors), last)


@pytest.mark.parametrize("order", range(3))
@pytest.mark.parametrize("form", ["erf", "pow", "mul"])
def test_gelu_is_recognised_however_it_is_spelt(client, form, order):
    e = Exporter(opset=11)
    model = e.model(e.perceptron(lambda x: spelt_gelu(e, x, form, order)))
    layers = mabrrt.layers_from_onnx(model)
    name = "gelu" if form == "erf" else "gelu_tanh"
    assert [layer["activation"] for layer in layers] == [name, name, "linear"]
    assert_predicts(client, layers, run_onnx(model, INPUTS), 1e-5)


def test_a_residual_network_of_the_next_state_gains_no_weights(client):
    e = Exporter()
    stream = e.node("Tanh", e.linear("input", 3, 6))
    for _ in range(9):
        block = e.linear(e.node("Tanh", e.linear(stream, 6, 4)), 4, 6)
        stream = e.node("Add", stream, block)
    state, _ = e.split("input", [2, 1], axis=1)
    model = e.model(e.node("Add", state, e.linear(stream, 6, 2)))
    layers = mabrrt.layers_from_onnx(model)
    assert sum(math.prod(layer["weights"]["shape"]) for layer in layers) <= 18 + 9 * 48 + 12
    assert_predicts(client, layers, run_onnx(model, INPUTS), 1e-4, "next_state")


def random_graph(seed):
    """Each step draws on any earlier values, which are matrices with a row for each sample."""
    random = np.random.default_rng(seed)
    e = Exporter(int(random.choice([12, 13, 18, 20])), seed, input=[["n", 1, 3][seed % 3], 3])
    values = [("input", 3)]

    def pick(options):
        return options[random.integers(len(options))]

    def of_width(width):
        x, size = pick(values)
        return x if size == width else e.linear(x, size, width)

    def activate(x, n):
        kinds = [("Relu", {}), ("Tanh", {}), ("Selu", {}), ("Abs", {}), ("Elu", {"alpha": 0.6})]
        kinds += [("LeakyRelu", {"alpha": alpha}) for alpha in (0.0, 0.2)]
        kinds += [("Gelu", {"approximate": form}) for form in ("none", "tanh") if e.opset >= 20]
        op_type, attributes = pick(kinds)
        return e.node(op_type, x, **attributes), n

    def stack(x, n):
        axis = pick([1, 2, -1])
        return e.node("Concat", *(e.unsqueeze(y, axis) for y in (x, of_width(n))), axis=axis)

    def flatten(x):
        batch = e.node("Gather", e.node("Shape", x), e.whole([0]))
        return e.node("Reshape", x, e.node("Concat", batch, e.whole([-1]), axis=0))

    def normalise(x, n):
        statistics = e.weight(n), e.weight(n), e.weight(n), e.weight(n, low=0.5)
        pairs = e.node("Reshape", stack(x, n), e.whole([0, n, 2]))
        return e.node("Flatten", e.node("BatchNormalization", pairs, *statistics)), 2 * n

    def ensemble(x, n):
        members = e.node("Tanh", e.node("MatMul", x, e.weight(3, n, 4)))
        members = e.node("Einsum", e.weight(2, 3, 4), members, equation="oeh,ebh->ebo")
        if e.opset < 18:
            return e.node("ReduceMean", members, axes=[0], keepdims=0), 2
        return e.node("ReduceMean", members, e.whole([0]), keepdims=0), 2

    def assign(x, n):
        shape = e.node("Shape", value := of_width(1))
        place = e.node("Expand", e.whole(random.integers(n)), shape)
        return e.node("ScatterElements", x, place, value, axis=1), n

    steps = [
        assign,
        lambda x, n: (e.node("Where", e.constant(random.random(n) < 0.5, bool), x, of_width(n)), n),
        lambda x, n: activate(e.linear(x, n, 4), 4),
        activate,
        normalise,
        ensemble,
        lambda x, n: (spelt_gelu(e, x, pick(["erf", "pow"]), pick([0, 1, 2])), n),
        lambda x, n: (e.node(pick(["Add", "Sub", "Max", "Min"]), x, of_width(n)), n),
        lambda x, n: (e.node("Add", x, of_width(1)), n),
        lambda x, n: (e.node("Mul", e.weight(n), x), n),
        lambda x, n: (e.node("PRelu", x, e.weight(pick([1, n]))), n),
        lambda x, n: (e.node("Clip", x, pick(["", e.constant(-0.3)]), e.constant(0.5)), n),
        lambda x, n: (e.node("Concat", of_width(3), x, axis=-1), n + 3),
        lambda x, n: (flatten(stack(x, n)), 2 * n),
        lambda x, n: (flatten(e.node("Transpose", stack(x, n), perm=[0, 2, 1])), 2 * n),
        lambda x, n: (e.node("Gather", x, e.whole(random.integers(-n, n, 3)), axis=1), 3),
        lambda x, n: (e.unsqueeze(e.node("Gather", x, e.whole(n - 1), axis=-1), 1), 1),
        lambda x, n: (e.split(e.node("Concat", x, "input", axis=1), [1, n, 2], -1)[1], n),
        lambda x, n: (e.node("Slice", x, *(e.whole([i]) for i in (-1, -(2**63), 1, -1))), n),
        lambda x, n: (e.node("Tile", x, e.whole([1, 2])), 2 * n),
        lambda x, n: (e.node("Transpose", e.node("Gemm", e.weight(3, n), x, transB=1)), 3),
    ]
    for _ in range(8):
        values.append(pick(steps)(*pick(values[-2:])))
    return e.model(e.node("Add", e.linear(*values[-1], 2), of_width(2)))


@pytest.mark.parametrize("seed", range(40))
def test_a_random_graph_gives_what_onnxruntime_does(client, seed):
    model = random_graph(seed)
    layers = mabrrt.layers_from_onnx(model)
    assert_predicts(client, layers, run_onnx(model, INPUTS), 1e-4, "next_state")


@pytest.mark.parametrize("name", ["other/stacked-heads.onnx", "reports/onnx-split.onnx"])
def test_files_that_pytorch_wrote(data_file, name):
    model = onnx.load(data_file(f"faults/{name}"))
    width = model.graph.input[0].type.tensor_type.shape.dim[-1].dim_value
    inputs = np.random.default_rng(3).normal(size=(8, width))
    outputs = run_layers(mabrrt.layers_from_onnx(model), inputs)
    np.testing.assert_allclose(outputs, run_onnx(model, inputs), atol=1e-5)


def test_a_wrong_conversion_is_caught_if_onnxruntime_is_installed(monkeypatch):
    e = Exporter()
    model = e.model(plain("Tanh")(e))
    monkeypatch.setitem(onnx_operators._OPERATORS, "Tanh", lambda call: call.tensor(0))
    with pytest.raises(mabrrt.InvalidInput, match=r"output . would be .*, and onnxruntime gives"):
        mabrrt.layers_from_onnx(model)
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    assert mabrrt.layers_from_onnx(model)


def test_a_model_that_onnxruntime_cannot_run_gets_a_warning():
    e = Exporter(opset=999)
    with pytest.warns(UserWarning, match="onnxruntime cannot check"):
        mabrrt.layers_from_onnx(e.model(plain("Tanh")(e)))


def test_onnx_with_two_inputs_and_its_weights_in_another_file(client):
    e = Exporter(state=[1, 2], control=[1, 1])
    joined = e.node("Concat", e.node("Neg", "control"), "state", axis=1)
    model = e.model(e.perceptron(lambda x: e.node("Relu", x), joined))
    feed = {"state": np.float32(INPUTS[:, :2]), "control": np.float32(INPUTS[:, 2:])}
    [outputs] = ReferenceEvaluator(model).run(None, feed)
    onnx.save(model, "m.onnx", save_as_external_data=True, location="m.data", size_threshold=0)
    problem = mabrrt.load_problem(Path("m.onnx"), saved("p.json", {"system": SYSTEM}))
    assert_predicts(client, problem["system"]["layers"], outputs, 1e-4)

    Path("m.data").unlink()
    with pytest.raises(mabrrt.InvalidInput, match=r"^m.onnx: .*m.data"):
        mabrrt.layers_from_onnx("m.onnx")


def test_onnx_of_a_linear_regressor(client):
    e, weights, bias = Exporter(), np.arange(6.0).reshape(2, 3), [0.5, -1.0]
    output = e.node(
        "LinearRegressor",
        "input",
        coefficients=weights.ravel().tolist(),
        intercepts=bias,
        targets=2,
        domain="ai.onnx.ml",
    )
    assert_predicts(
        client, mabrrt.layers_from_onnx(e.model(output)), INPUTS @ weights.T + bias, 1e-9
    )


def mish(e):
    return e.perceptron(lambda x: e.node("Mul", x, e.node("Tanh", e.node("Softplus", x))))


def centred(e):
    return e.node("Sub", "input", e.node("ReduceMean", "input", e.whole([0])))


def scaled_by_batch(e):
    batch = e.node("Gather", e.node("Shape", "input"), e.whole(0))
    return e.node("Div", "input", e.node("Cast", batch, to=TensorProto.FLOAT))


def gate(e):
    return e.node("Mul", e.linear("input", 3, 2), e.node("Sigmoid", e.linear("input", 3, 2)))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (plain("Softmax"), 'Softmax "/net/net.1/Softmax": it runs linear layers'),
        (plain("LayerNormalization"), 'LayerNormalization "/net/net.1/'),
        (plain("Relu", domain="custom"), "Relu .*: it runs linear layers"),
        (plain("Cast", to=TensorProto.INT64), "Cast .*: it rounds"),
        (plain("BatchNormalization", training_mode=1), "BatchNormalization .* training mode"),
        (lambda e: guarded_softplus(e, threshold=1), "Greater "),
        (mish, "Mul .*: it multiplies two values"),
        (centred, "ReduceMean .*: it mixes the samples"),
        (scaled_by_batch, "this model: at the inputs"),
        (lambda e: e.node("Transpose", "input"), "the output .*: it mixes the samples"),
        (
            lambda e: e.node("Add", "input", e.node("RandomNormal", shape=[3])),
            "Random.*: it is random",
        ),
        (lambda e: sliced(e, axis=0), "Gemm .*: its weights of shape"),
        (plain("Exp"), "Exp .*: it runs linear layers"),
        (gate, "Mul .*: it multiplies two values"),
        (lambda e: e.node("Add", "input", e.weight(2, 1)), "the output .*: it mixes the samples"),
    ],
)
def test_a_layer_that_cannot_run_is_named(build, message):
    exporter = Exporter()
    with pytest.raises(mabrrt.InvalidInput, match=f"^the daemon cannot run {message}.*Simulator"):
        mabrrt.layers_from_onnx(exporter.model(build(exporter)))


def test_what_is_no_onnx_model():
    Path("m.onnx").write_text("version https://git-lfs.github.com/spec/v1\n")
    with pytest.raises(mabrrt.InvalidInput, match=r"^m.onnx: cannot be read"):
        mabrrt.layers_from_onnx("m.onnx")
    with pytest.raises(mabrrt.InvalidInput, match=r"torch.onnx.export"):
        mabrrt.load_problem("m.pt")


def regressor(activation="relu", **settings):
    return MLPRegressor(
        hidden_layer_sizes=(3, 3), activation=activation, max_iter=2, random_state=1, **settings
    )


@pytest.mark.parametrize(
    "model",
    [
        *map(regressor, ["relu", "tanh", "logistic", "identity"]),
        make_pipeline(StandardScaler(), "passthrough", PCA(2, whiten=True), regressor()),
        make_pipeline(regressor()),
        TransformedTargetRegressor(
            make_pipeline(RobustScaler(), regressor("tanh")),
            transformer=make_pipeline(MinMaxScaler(), StandardScaler()),
        ),
        GridSearchCV(Ridge(), {"alpha": [0.1, 1]}, cv=2),
        MultiTaskLassoCV(cv=2),
        make_pipeline(StandardScaler(), MultiOutputRegressor(BayesianRidge())),
        PLSRegression(2),
    ],
    ids=lambda model: type(model).__name__,
)
def test_scikit_learn(client, model):
    model.fit(INPUTS, TARGETS)
    assert_predicts(client, mabrrt.layers_from_sklearn(model), model.predict(INPUTS), 1e-9)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (make_pipeline(PolynomialFeatures(), regressor()), "cannot run a PolynomialFeatures"),
        (make_pipeline(MinMaxScaler(clip=True), regressor()), "a MinMaxScaler that clips"),
        (TransformedTargetRegressor(Ridge(), func=np.log, inverse_func=np.exp), "FunctionTransf"),
        (regressor(loss="poisson"), 'the activation "exp"'),
        (PoissonRegressor(), "cannot run a PoissonRegressor"),
        (KNeighborsRegressor(2), "cannot run a KNeighborsRegressor"),
        (MLPClassifier(max_iter=1), "cannot run a MLPClassifier"),
    ],
)
def test_a_step_that_cannot_run_is_named(model, message):
    with pytest.raises(mabrrt.InvalidInput, match=message):
        mabrrt.layers_from_sklearn(model.fit(INPUTS, [1, 2] * 4))


def test_a_model_that_is_not_fitted():
    with pytest.raises(mabrrt.InvalidInput, match="MLPRegressor has not been fitted"):
        mabrrt.layers_from_sklearn(regressor())
