"""A function for each command. Its docstring is its help."""

import dataclasses
import json
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from .. import calls
from ..aliases import Json
from ..client import Client, Job
from ..errors import Error, InvalidInput, NotFound
from ..files.logs import load_log
from ..files.problems import load_problem
from ..files.text import blame, name_of
from ..options import CheckOptions, PlanOptions, PoseOptions, is_id
from ..records import JobSummary, StoredProblem
from ..result import Result
from . import display, termination
from .connection import connect
from .exits import Exit
from .outputs import Outputs
from .progress import follow

_OPTION_FIELDS = "--", "/warm_start", "/hysteresis", "/replaces", "/world_patch"


def plan(arguments: Namespace) -> Exit:
    """Plan a motion, and show its cost fall."""
    outputs = Outputs(arguments.output, arguments.format, arguments.rate, arguments.json)
    if arguments.detach and (arguments.output or arguments.local):
        raise InvalidInput("--detach cannot go with --output or --local")
    document = _read_problem(arguments, arguments.files)
    outputs.spare([*arguments.files, *filter(None, [arguments.world_patch])])
    with termination.as_interrupt(), connect(arguments) as client:
        problem = _fetch_problem(client, arguments) if document is None else document
        try:
            job = client.submit(problem, **_options(arguments, PlanOptions))
        except InvalidInput as error:
            raise _blamed(error, arguments) from None
        if arguments.detach:
            print(json.dumps({"id": job.id}) if arguments.json else job.id)
            with suppress(Error):  # The job has been made, whatever happens now.
                display.print_warnings(job.peek())
            return Exit.OK
        try:
            with job:
                follow(job, outputs.report)
        except KeyboardInterrupt as interrupt:
            _finish(job.cancel(), outputs)
            return termination.status_after(interrupt)
        return _finish(job.wait(), outputs)


def watch(arguments: Namespace) -> Exit:
    """Follow a job to its end. Ctrl-C leaves it running."""
    outputs = Outputs(arguments.output, arguments.format, arguments.rate, arguments.json)
    with connect(arguments) as client:
        job = _find_job(client, arguments.job)
        follow(job, outputs.report)
        return _finish(job.wait(), outputs)


def check(arguments: Namespace) -> Exit:
    """Replay a trajectory, and say whether it solves a problem."""
    if len(arguments.files) < (1 if arguments.example or arguments.problem else 2):
        raise InvalidInput("give a problem, and then a trajectory")
    *files, trajectory = arguments.files
    document = _read_problem(arguments, files)
    own = {name: vars(arguments)[f"{name}_tolerance"] for name in ("state", "bounds", "collision")}
    tolerances = {name: arguments.tolerance if own[name] is None else own[name] for name in own}
    with connect(arguments) as client:
        problem = _fetch_problem(client, arguments) if document is None else document
        options = _options(arguments, CheckOptions)
        verdict = client.check(problem, trajectory, tolerances=tolerances, **options)
    print(json.dumps(dataclasses.asdict(verdict)) if arguments.json else display.verdict(verdict))
    return Exit.OK if verdict else Exit.UNSOLVED


def jobs(arguments: Namespace) -> Exit:
    """List jobs, from the newest."""
    with connect(arguments) as client:
        summaries = client.jobs(arguments.limit)
    if arguments.json:
        print(json.dumps([dataclasses.asdict(summary) for summary in summaries]))
    else:
        display.print_jobs(summaries)
    return Exit.OK


def cancel(arguments: Namespace) -> Exit:
    """Stop jobs, and keep their best."""
    with connect(arguments) as client:
        results = [job.cancel() for job in [_find_job(client, id) for id in arguments.jobs]]
    for result in results:
        display.print_warnings(result)
    if arguments.json:
        print(json.dumps([result.job for result in results]))
    else:
        print("\n".join(display.summary(result) for result in results))
    return Exit.OK


def plot(arguments: Namespace) -> Exit:
    """Draw a job as it is now: .svg, .png or .pdf, or .gif for an animation."""
    paths = arguments.output or [f"{arguments.job}.svg"]
    outputs = Outputs(paths, None, None, arguments.json, only_pictures=True)
    with connect(arguments) as client:
        result = _find_job(client, arguments.job).peek()
        display.print_warnings(result)
        outputs.write(result)
    if arguments.json:
        print(json.dumps(paths))
    return Exit.OK


def examples(arguments: Namespace) -> Exit:
    """List the built-in problems, or print one."""
    with connect(arguments) as client:
        if arguments.name:
            print(display.readable_json(client.example(arguments.name)))
        elif arguments.json:
            print(json.dumps(client.examples()))
        else:
            display.print_table(["name", "description"], list(client.examples().items()))
    return Exit.OK


def store(arguments: Namespace) -> Exit:
    """Store a problem, which then learns from its jobs, and print its id."""
    document = _read_problem(arguments, arguments.files)
    with connect(arguments) as client:
        problem = _fetch_problem(client, arguments) if document is None else document
        try:
            stored = client.store(problem, **_options(arguments, PoseOptions))
        except InvalidInput as error:
            raise _blamed(error, arguments) from None
    print(json.dumps(dataclasses.asdict(stored)) if arguments.json else stored.id)
    return Exit.OK


def problems(arguments: Namespace) -> Exit:
    """List stored problems, from the newest."""
    with connect(arguments) as client:
        if arguments.delete is not None:
            doomed = _find_problem(client, arguments.delete)
            client.forget(doomed)
            print(json.dumps({"id": doomed.id}) if arguments.json else f"deleted {doomed.id}")
        elif arguments.json:
            print(json.dumps([dataclasses.asdict(p) for p in client.problems(arguments.limit)]))
        else:
            display.print_problems(client.problems(arguments.limit))
    return Exit.OK


def report(arguments: Namespace) -> Exit:
    """Tell a stored problem what the robot really did when it followed a job's plan."""
    with connect(arguments) as client:
        result = _find_job(client, arguments.job).peek()
        calls.problem_to_report_to(result.job)
        options = {"columns": dict(arguments.column), "start_time": arguments.start_time}
        times, states = load_log(arguments.log, result.state_names, **options)
        with blame(name_of(arguments.log)):
            if times[0] > result.duration:
                raise InvalidInput(
                    f"starts at {times[0]:.15g} s, after the plan's end; say when the plan began "
                    "with --start-time, which may be 'first'"
                )
            execution = client.report(result, times, states, arguments.failed)
    as_json = json.dumps(dataclasses.asdict(execution))
    print(as_json if arguments.json else display.execution(execution))
    return Exit.OK


def experience(arguments: Namespace) -> Exit:
    """Show what a stored problem has learned, or have it forget."""
    with connect(arguments) as client:
        problem = _find_problem(client, arguments.problem)
        if arguments.forget:
            client.forget_experience(problem)
        learned = client.experience(problem)
        executions = client.executions(problem, arguments.limit)
    if arguments.json:
        newest = {"newest_executions": [dataclasses.asdict(each) for each in executions]}
        print(json.dumps(dataclasses.asdict(learned) | newest, default=lambda rows: rows.tolist()))
    else:
        display.print_experience(learned, executions)
    return Exit.OK


# ---- What they share -----------------------------------------------------------------------------


def _read_problem(arguments: Namespace, files: list[str]) -> Json | None:
    """None if the daemon has it. Files come first, so that bad ones are reported with no daemon."""
    system = {"type": arguments.system, "tip": arguments.tip, "group": arguments.group}
    system = {key: value for key, value in system.items() if value}
    if arguments.example and (files or system):
        raise InvalidInput("--example cannot go with files, --system, --tip or --group")
    if arguments.problem is not None and (files or system or arguments.example or arguments.local):
        raise InvalidInput(
            "--problem cannot go with files, --example, --system, --tip, --group or --local"
        )
    if arguments.example or arguments.problem is not None:
        return None
    if not files and not system:
        raise InvalidInput("give a problem's file, or --example NAME")
    fields = {"system": system} if system else {}
    return load_problem(*files, packages=arguments.packages, **fields)


def _fetch_problem(client: Client, arguments: Namespace) -> Json | StoredProblem:
    if arguments.example:
        return client.example(arguments.example)
    return _find_problem(client, arguments.problem)


def _options(arguments: Namespace, kind: Any) -> Any:
    return {name: value for name, value in vars(arguments).items() if name in kind.__annotations__}


def _blamed(error: InvalidInput, arguments: Namespace) -> InvalidInput:
    """Names an option as it is typed, and the file if only one can be at fault."""
    faults = [
        dataclasses.replace(fault, field="--" + fault.field.replace("_", "-"))
        if fault.field in PlanOptions.__annotations__
        else fault
        for fault in error.faults
    ]
    files = arguments.files
    is_changed = any(vars(arguments)[name] for name in ("system", "tip", "group", "start", "goal"))
    is_in_option = any(fault.field.startswith(_OPTION_FIELDS) for fault in faults)
    is_in_file = len(files) == 1 and not is_changed and not is_in_option
    return InvalidInput(faults, error.source or (name_of(files[0]) if is_in_file else None))


def _find_job(client: Client, start: str) -> Job:
    return client.job(start if is_id(start) else _whole_id(start, "job", client.jobs(None)))


def _find_problem(client: Client, start: str) -> StoredProblem:
    return StoredProblem(_whole_id(start, "stored problem", client.problems(None)))


def _whole_id(start: str, kind: str, entries: Sequence[JobSummary | StoredProblem]) -> str:
    found = [entry.id for entry in entries if start and entry.id.startswith(start)]
    if not found:
        raise NotFound(f'no {kind} has an id that starts with "{start}"', 404)
    if len(found) > 1:
        raise InvalidInput(f'{len(found)} {kind}s have an id that starts with "{start}"')
    return found[0]


def _finish(result: Result, outputs: Outputs) -> Exit:
    if outputs.report:
        with suppress(BrokenPipeError):  # The files matter more.
            print(display.summary(result), file=outputs.report, flush=True)
    display.print_warnings(result)
    outputs.write(result)
    if outputs.is_json:
        json.dump(result.job, sys.stdout)
        print()
    if result.status == "failed":
        return Exit.REFUSED
    return Exit.OK if result.solved else Exit.UNSOLVED
