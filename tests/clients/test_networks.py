"""Perceptrons from ONNX and scikit-learn. The daemon must predict what the model itself does."""

from pathlib import Path

import mabrrt
import numpy as np
import onnx
import pytest
from onnx import TensorProto, helper, numpy_helper
from onnx.reference import ReferenceEvaluator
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


def assert_predicts(client, layers, outputs, tolerance):
    for row, output in zip(INPUTS[:3], outputs, strict=False):
        end = row[:2] + output
        problem = {"system": SYSTEM | {"layers": layers}, "start": row[:2]}
        problem["goal"] = {"state": end, "tolerance": 1}
        step = {"states": [row[:2], end], "controls": [row[2:]], "durations": [1]}
        assert client.check(problem, step, tolerances={"state": tolerance}).violation is None


class Exporter:
    """Writes nodes as PyTorch's exporters do."""

    def __init__(self, **inputs):
        self.inputs = inputs or {"input": ["batch", 3]}
        self.nodes, self.weights = [], []
        self.random = np.random.default_rng(2)

    def node(self, op_type, *inputs, **attributes):
        name = f"/net/net.{len(self.nodes)}/{op_type}"
        self.nodes.append(helper.make_node(op_type, inputs, [f"{name}_0"], name, **attributes))
        return f"{name}_0"

    def weight(self, *shape, low=-1):
        values = self.random.uniform(low, 1, shape).astype(np.float32)
        self.weights.append(numpy_helper.from_array(values, f"weight{len(self.weights)}"))
        return self.weights[-1].name

    def constant(self, value, dtype=np.float32):
        return self.node("Constant", value=numpy_helper.from_array(np.array(value, dtype)))

    def linear(self, x, inputs, outputs):
        weights, bias = self.weight(outputs, inputs), self.weight(outputs)
        return self.node("Gemm", x, weights, bias, alpha=1.0, beta=1.0, transB=1)

    def perceptron(self, activate, x="input"):
        hidden = activate(self.linear(activate(self.linear(x, 3, 5)), 5, 5))
        return self.linear(hidden, 5, 2)

    def model(self, *outputs):
        def tensors(shapes):
            return [helper.make_tensor_value_info(n, TensorProto.FLOAT, s) for n, s in shapes]

        ends = tensors(self.inputs.items()), tensors((name, None) for name in outputs)
        graph = helper.make_graph(self.nodes, "main_graph", *ends, self.weights)
        return helper.make_model(graph, opset_imports=[helper.make_opsetid("", 18)])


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


def reshaped(e):
    x = e.node("Flatten", e.node("Cast", "input", to=TensorProto.FLOAT), axis=1)
    y = e.node("Gemm", x, e.weight(3, 2), e.weight(1, 2), alpha=0.5, beta=2.0)
    return e.node("Reshape", e.node("Tanh", y), e.constant([-1, 2], np.int64))


@pytest.mark.parametrize(
    "build",
    [
        *(pytest.param(plain(op), id=op) for op in ("Relu", "Tanh", "Sigmoid", "Softplus")),
        pytest.param(plain("Elu", alpha=1.0), id="Elu"),
        *(silu, guarded_softplus, matmul, normalised, batch_norm, reshaped),
        *(sliced, computed_scales),
    ],
)
def test_onnx_as_pytorch_writes_it(client, build):
    exporter = Exporter()
    model = exporter.model(build(exporter))
    [outputs] = ReferenceEvaluator(model).run(None, {"input": np.float32(INPUTS)})
    layers = mabrrt.layers_from_onnx(model)
    assert len(layers) <= 3
    assert_predicts(client, layers, outputs, 1e-4)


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
    )
    assert_predicts(
        client, mabrrt.layers_from_onnx(e.model(output)), INPUTS @ weights.T + bias, 1e-9
    )


def skip_connection(e):
    return e.node("Add", "input", e.linear(e.node("Relu", e.linear("input", 3, 4)), 4, 3))


def gate(e):
    return e.node("Mul", e.linear("input", 3, 2), e.node("Sigmoid", e.linear("input", 3, 2)))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (plain("LeakyRelu"), 'LeakyRelu "/net/net.1/LeakyRelu": it runs linear layers with'),
        (plain("LayerNormalization"), 'LayerNormalization "/net/net.1/'),
        (plain("Elu", alpha=0.5), "Elu .*: its alpha is 0.5"),
        (plain("Cast", to=TensorProto.INT64), "Cast .*: it rounds"),
        (plain("BatchNormalization", training_mode=1), "BatchNormalization .* training mode"),
        (lambda e: guarded_softplus(e, threshold=1), "Where "),
        (skip_connection, 'Add "/net/net.3/Add": .* skip connection'),
        (lambda e: sliced(e, axis=0), "Slice .*: it must cut along the last axis"),
        (plain("Exp"), "Exp .*: it runs linear layers"),
        (gate, "Mul .*: it multiplies two values"),
        (lambda e: e.node("Add", "input", e.weight(3, 1)), r"Add .* shape \(3, 1\)"),
    ],
)
def test_a_layer_that_cannot_run_is_named(build, message):
    exporter = Exporter()
    with pytest.raises(mabrrt.InvalidInput, match=f"^the daemon cannot run {message}"):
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
