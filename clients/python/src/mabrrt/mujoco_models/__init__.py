"""A MuJoCo model as a `Simulator`. Importing this needs the extra [mujoco]."""

from .simulator import MujocoSimulator

__all__ = ["MujocoSimulator"]
