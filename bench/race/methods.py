"""Settings that leave out methods of the default planner."""

from ..common.daemon import Json

STEERING = ("connect", "shortcut")
ALL_BUT_THE_TREE = (*STEERING, "frontier", "refine", "optimise")


def without(*kinds: str) -> Json:
    return {"arms": dict.fromkeys(kinds, False)}
