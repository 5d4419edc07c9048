"""How each of the programs starts and ends."""

import signal
import sys
from collections.abc import Callable

from .errors import BenchmarkError


def run_command(main: Callable[[], int]) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the daemons are stopped
    try:
        sys.exit(main())
    except (BenchmarkError, OSError) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit("Interrupted.")
