"""The command's exit statuses."""

from enum import IntEnum


class Exit(IntEnum):
    OK = 0
    UNSOLVED = 1
    BAD_INPUT = 2
    NO_SERVER = 3
    REFUSED = 4
    BUG = 70
    HUNG_UP = 129
    INTERRUPTED = 130
    BROKEN_PIPE = 141
    TERMINATED = 143


HELP = """exit status:
  0    solved, valid, or done
  1    unsolved, or not valid
  2    bad input
  3    no server
  4    the server refused or failed
  70   a fault in this command
  130  Ctrl-C; 143 after SIGTERM, and 129 after SIGHUP"""
