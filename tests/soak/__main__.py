"""Sends a daemon whose memory is capped a long mix of legal requests, the largest included."""

import argparse
import shutil
import signal
import sys
import tempfile
from functools import partial
from pathlib import Path

from .cap import capped
from .errors import SoakError
from .soak import Settings, growth, soak


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m tests.soak",
        description=__doc__,
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add = parser.add_argument
    add("--daemon", type=Path, default=Path("build/mabrrtd"), help="the program")
    add("--seconds", type=float, default=Settings.seconds, help="after which no round begins")
    add("--cap-mb", type=int, default=1024, help="the cap, in MiB")
    add("--watch", action="store_true", help="make no cgroup, and only watch the memory")
    add("--share", type=float, default=Settings.share, help="how much of each limit to use")
    add("--pause", type=float, default=Settings.pause, help="mean seconds between errands")
    add("--seed", type=int, default=Settings.seed, help="of the errands' order")
    arguments = parser.parse_args()
    if not 0.001 <= arguments.share <= 1:
        parser.error("--share must be from 0.001 to 1")
    if not arguments.daemon.is_file():
        parser.error(f"there is no {arguments.daemon}; `make` builds it")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    settings = Settings(arguments.seconds, arguments.share, arguments.pause, arguments.seed)
    folder = Path(tempfile.mkdtemp(prefix="soak-", dir=arguments.daemon.parent))
    with capped(arguments.cap_mb, by_cgroup=not arguments.watch) as cap:
        print(f"The cap is {cap}.", flush=True)
        try:
            report = soak(arguments.daemon, folder, cap, settings, partial(print, flush=True))
        except SoakError as error:
            sys.exit(f"FAILED: {error}\nThe store and the log are in {folder}.")
    shutil.rmtree(folder)
    served = report.tally.served
    print(f"{served.total():8,} served, of {len(served)} kinds")
    for reason, count in report.tally.reasons.most_common():
        print(f"{count:8,} refused: {reason}")
    print(f"{report.audited:8,} jobs, problems and executions read back after a restart")
    print(f"{report.peak_megabytes:8,.0f} MiB at most")
    print(
        f"{growth(report.resting_megabytes):+8,.0f} MiB at rest, from the middle third to the last"
    )
    print("No crash, nothing lost, and level memory.")


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the daemon is stopped
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Interrupted.")
