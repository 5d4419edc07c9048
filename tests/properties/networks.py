"""A perceptron that predicts a robot's derivatives, or its differences. It must list its inputs."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from .common import Array, Json
from .equations import formulas, read_declared, set_rates
from .maps import read_array
from .robot import Robot

ACTIVATIONS: dict[str, Callable[[Array], Array]] = {
    "linear": lambda x: x,
    "relu": lambda x: np.maximum(x, 0),
    "tanh": np.tanh,
    "sigmoid": lambda x: 1 / (1 + np.exp(-x)),
    "silu": lambda x: x / (1 + np.exp(-x)),
    "elu": lambda x: np.where(x > 0, x, np.expm1(x)),
    "softplus": lambda x: np.logaddexp(x, 0),
    "leaky_relu": lambda x: np.where(x > 0, x, 0.01 * x),
    "gelu": lambda x: x * ndtr(x),
    "gelu_tanh": lambda x: x * (1 + np.tanh(np.sqrt(2 / np.pi) * (x + 0.044715 * x**3))) / 2,
}


def read_network(system: Json) -> Robot:
    robot = read_declared(system)
    inputs = formulas(system["inputs"], robot)
    layers = [
        (read_array(each["weights"]).T, read_array(each["bias"]), ACTIVATIONS[each["activation"]])
        for each in system["layers"]
    ]

    def predict(state: Array, control: Array) -> Array:
        values = inputs(state, control).T - system.get("input_offset", 0)
        values /= system.get("input_scale", 1)
        for weights, bias, activation in layers:
            values = activation(values @ weights + bias)
        return np.asarray(values * system.get("output_scale", 1) + system.get("output_offset", 0)).T

    if system.get("predicts") == "differences":
        robot.advance = lambda state, control, _: state + predict(state, control)
    else:
        set_rates(robot, predict, system.get("integrator", "euler"))
    return robot
