"""Follows a page of the docs as its reader does, one fenced block after another.

| Block        | What happens                                                                      |
|--------------|-----------------------------------------------------------------------------------|
| `sh`         | Runs in one terminal, which keeps its variables and its folder.                   |
| `sh exit=N`  | The same, and must end with that status.                                          |
| `python`     | Runs as a script, together with the Python blocks that follow it directly.        |
| `text`       | Is what the code before it printed. Numbers may differ, and `...` is anything.    |

A block that is only `mabrrtd` or `build/mabrrtd` runs in a second terminal, on a free port, which
then replaces the page's. Each budget of a second, and each deadline, becomes a seeded one in work,
so that a busy machine gets the same result as an idle one.
"""

import re
import shlex
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt

from tests.install.offline_pip import NO_URL
from tests.install.outside import PATIENCE, attempt, serve

PAGE_PORT = "8080"
IN_WORK = {
    r"\?seconds=1\b": f"?seconds={PATIENCE}&steps=1000000&workers=1&seed=1",
    r"--seconds 1\b": f"--seconds {PATIENCE} --steps 1000000 --workers 1 --seed 1",
    r" seconds=1\b": f" seconds={PATIENCE}, steps=1000000, workers=1, seed=1",
    r" deadline=0\.05\b": " steps=100000, workers=1, seed=1",
    r"Prefer: wait=\d+": f"Prefer: wait={PATIENCE}",
}
NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")


@dataclass
class Step:
    language: str
    code: str
    line: int
    status: int = 0
    shown: str = ""  # the output that the page shows


def read_steps(markdown: str) -> list[Step]:
    steps: list[Step] = []
    for token in MarkdownIt().parse(markdown):
        if token.type not in ("fence", "code_block"):
            continue
        assert token.map
        language, _, status = token.info.partition(" exit=")
        if language == "text":
            steps[-1].shown += token.content
        elif language == "python" and steps and steps[-1].language == "python":
            steps[-1].code += token.content
        else:
            steps.append(Step(language, token.content, token.map[0] + 1, int(status or 0)))
    return steps


def matches(shown: str, printed: str) -> bool:
    def outline(text: str) -> str:
        return " ".join(NUMBER.sub("0", text).split())

    pieces = (re.escape(piece.strip()) for piece in outline(shown).split("..."))
    return re.fullmatch(".*".join(pieces), outline(printed)) is not None


class Reader(ExitStack):
    def __init__(self, folder: Path, variables: dict[str, str]) -> None:
        super().__init__()
        self.folder = folder
        self.port: str | None = None
        # Until there is a daemon, the client's default port must not be tried either.
        self.variables = variables | {"MABRRT_URL": NO_URL}
        self.terminal = folder.with_name("terminal.sh")
        self.terminal.write_text("")

    def follow(self, step: Step) -> None:
        where = f"in the block at line {step.line}"
        assert step.language in ("sh", "python"), f"nothing can run {step.language!r}, {where}"
        if re.fullmatch(r"(build/)?mabrrtd *(#.*)?\n", step.code):
            printed = self.start_daemon(step.code)
        else:
            result = attempt(self.command_for(step), self.folder, **self.variables)
            printed = result.stdout + result.stderr
            assert result.returncode == step.status, f"exit {result.returncode} {where}:\n{printed}"
        assert not step.shown or matches(step.shown, printed), f"printed, {where}:\n{printed}"

    def start_daemon(self, code: str) -> str:
        script = f"source {shlex.quote(str(self.terminal))} && exec {code}"
        url = self.enter_context(serve(["bash", "-c", script], self.folder))
        self.port = url.rsplit(":", 1)[1]
        self.variables["MABRRT_URL"] = url
        return f"listening on {url}"

    def command_for(self, step: Step) -> list[str | Path]:
        assert self.port or PAGE_PORT not in step.code, "the page has started no daemon yet"
        code = step.code.replace(PAGE_PORT, self.port or "")
        for in_time, in_work in IN_WORK.items():
            code = re.sub(in_time, in_work, code)
        if step.language == "python":
            code = f"python3 -W error -c {shlex.quote(code)}"
        terminal = shlex.quote(str(self.terminal))
        script = [
            "set -o errexit -o pipefail -o nounset -o allexport",
            f"source {terminal}",
            'cd "$PWD"',
            f"trap {shlex.quote(f'(unset MABRRT_URL; export -p) > {terminal}')} EXIT",
            code,
        ]
        return ["bash", "-c", "\n".join(script)]
