"""The proof itself: load, kills, and then the audit.

The seed fixes what each client draws, and when each kill is due. Where it lands is up to the
scheduler, so no two runs are alike; the promises must hold wherever it does.
"""

import time
from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack, closing
from pathlib import Path
from random import Random

from .audit import audit, audit_file
from .link import Link
from .load import Load
from .teacher import Teacher
from .victim import Victim

CLIENTS = 4
MOST_ACTS_IN_A_LIFE = 60

# The first kill is among the early ones, and so may land while the store is being made.
EARLY_KILL_EVERY = 4


def prove(program: Path, folder: Path, kills: Iterable[int], seed: int) -> Counter[str]:
    """Raises BrokenPromiseError, or returns a tally of what was done. `kills` counts from 0."""
    random = Random(seed)
    tally: Counter[str] = Counter()
    start_seconds = time_first_start(program, folder / "rehearsal")

    with ExitStack() as stack:
        victim = Victim(program, folder)
        clients = [Teacher(f"client-{n}", victim.url, seed) for n in range(CLIENTS)]
        load = stack.enter_context(closing(Load(victim, clients)))
        stack.enter_context(victim)

        for number in kills:
            if number % EARLY_KILL_EVERY == 0:
                victim.start()
                time.sleep(random.uniform(0, start_seconds))
            else:
                start_seconds = time_start(victim)
                load.wait_for_acts(random.randint(0, MOST_ACTS_IN_A_LIFE))
                time.sleep(random.uniform(0, 0.01))
            tally["kills while serving" if victim.kill() else "kills while starting"] += 1

        time_start(victim)
        load.finish()
        tally["requests cut off"] = sum(client.link.cuts for client in clients)
        with closing(Link(victim.url, retries=False)) as link:
            tally.update(audit(link, clients))
        victim.stop()
    audit_file(victim.data)
    return tally


def time_start(victim: Victim) -> float:
    start = time.monotonic()
    victim.start()
    victim.wait_until_ready()
    return time.monotonic() - start


def time_first_start(program: Path, folder: Path) -> float:
    folder.mkdir()
    with Victim(program, folder) as victim:
        return time_start(victim)
