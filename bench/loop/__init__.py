"""Replanning in a control loop."""
