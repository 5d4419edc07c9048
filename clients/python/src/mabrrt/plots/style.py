"""The colours, which are those of the daemon's own pictures."""

from matplotlib.colors import LinearSegmentedColormap

PATH = "#d7263d"
START = "#1f2430"
GOAL = "#f2b705"
OBSTACLE = "#3b4252"
SOLID_OBSTACLE = "#aab3c2"  # in 3-D, where it is see-through
CLUSTER = "#2f6fde"
RISK = "#9c3fb8"
ROBOT = "#f5821f"

REWARDS = LinearSegmentedColormap.from_list("reward", ["#faf9f5", "#96d4b2"])
