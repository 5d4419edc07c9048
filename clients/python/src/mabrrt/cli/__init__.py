"""The `mabrrt` command."""

import os
import sys
import traceback
import warnings
from collections.abc import Sequence

from ..errors import Error, InvalidInput, MissingExtra, NoServer, NoSolution, NotFound
from ..plan_warnings import PlanWarning
from .arguments import parse
from .exits import Exit
from .termination import status_after


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parse(argv)
    try:
        with warnings.catch_warnings():  # The commands print these in their own form.
            warnings.simplefilter("ignore", PlanWarning)
            status: Exit = arguments.run(arguments)
        sys.stdout.flush()
        return status
    except Error as error:
        for line in str(error).splitlines():
            print(f"mabrrt: {line}", file=sys.stderr)
        return _exit_for(error)
    except KeyboardInterrupt as interrupt:
        return status_after(interrupt)
    except BrokenPipeError:  # Python would complain again when it flushes at its exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.BROKEN_PIPE
    except OSError as error:
        print(f"mabrrt: {error.filename or 'output'}: {error.strerror or error}", file=sys.stderr)
        return Exit.BAD_INPUT
    except Exception:  # Python's own status for it is 1, which would read as "unsolved".
        traceback.print_exc()
        return Exit.BUG


def _exit_for(error: Error) -> Exit:
    if isinstance(error, InvalidInput | NotFound | MissingExtra):
        return Exit.BAD_INPUT
    if isinstance(error, NoSolution):
        return Exit.UNSOLVED
    return Exit.NO_SERVER if isinstance(error, NoServer) else Exit.REFUSED
