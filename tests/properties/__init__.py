"""Random problems, and a referee that replays their results.

The referee shares no code with the daemon, and reads a problem from its JSON alone.
tests/e2e/test_properties.py puts the two together.
"""
