"""Building ONNX graphs, and running them in onnxruntime."""

import numpy as np
import onnxruntime
from onnx import TensorProto, helper, numpy_helper


def run_onnx(model, inputs):
    """A row of outputs for each row of inputs."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = 1, 3
    session = onnxruntime.InferenceSession(model.SerializeToString(), options)
    [port] = session.get_inputs()
    shape = [size if isinstance(size, int) else 1 for size in port.shape]
    feeds = ({port.name: np.broadcast_to(np.float32(row), shape).copy()} for row in inputs)
    samples = np.prod(shape[:-1], dtype=int)
    return np.array([session.run(None, feed)[0].reshape(samples, -1)[0] for feed in feeds])


class Exporter:
    """Writes nodes as PyTorch's exporters do."""

    def __init__(self, opset=18, seed=2, **inputs):
        self.opset = opset
        self.inputs = inputs or {"input": ["batch", 3]}
        self.nodes, self.weights = [], []
        self.random = np.random.default_rng(seed)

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

    def whole(self, value):
        return self.constant(value, np.int64)

    def split(self, x, sizes, axis):
        if self.opset < 13:
            first = self.node("Split", x, axis=axis, split=sizes)
        else:
            first = self.node("Split", x, self.whole(sizes), axis=axis)
        self.nodes[-1].output.extend(f"{first}_{i}" for i in range(1, len(sizes)))
        return list(self.nodes[-1].output)

    def unsqueeze(self, x, axis):
        if self.opset < 13:
            return self.node("Unsqueeze", x, axes=[axis])
        return self.node("Unsqueeze", x, self.whole([axis]))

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
        opsets = [helper.make_opsetid("", self.opset), helper.make_opsetid("ai.onnx.ml", 1)]
        return helper.make_model(graph, opset_imports=opsets, ir_version=9)
