"""Pushing a free box past a pillar in MuJoCo: the planner beside iCEM, at equal simulator steps."""
