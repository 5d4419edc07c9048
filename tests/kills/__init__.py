"""Kills the daemon at random moments under load, and checks that it loses nothing."""
