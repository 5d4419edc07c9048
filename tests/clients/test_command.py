"""The `mabrrt` command: in this process, and in its own where signals and terminals matter."""

import io
import json
import os
import pty
import re
import signal
import subprocess
import sys
from collections import namedtuple
from contextlib import suppress
from pathlib import Path

import pytest
from mabrrt.cli import main
from PIL import Image
from problems import ENDLESS, PILLAR, QUICK, SEALED, SRDF, TURRET_URDF, WALLED, flags, saved

Outcome = namedtuple("Outcome", "status out err")
COMMAND = [sys.executable, "-m", "mabrrt"]


@pytest.fixture
def mabrrt(api, capsys):
    saved("a.json", PILLAR)

    def run(line: str, *more: str) -> Outcome:
        try:
            status = main([*line.split(), *more])
        except SystemExit as end:
            status = end.code
        return Outcome(status, *capsys.readouterr())

    return run


def test_plan_prints_plain_lines_and_writes_files(mabrrt, client):
    status, out, err = mabrrt("plan a.json --output path.csv -o path.svg", *flags(QUICK))
    result = client.job(client.jobs(1)[0].id).wait()
    *falling, verdict, job = out.splitlines()
    assert (status, err) == (0, "")
    assert [line.split()[1] for line in falling] == [f"{e.cost:.6g}" for e in result.improvements]
    assert verdict.startswith(f"solved: cost {result.cost:.6g}") and result.id in job
    assert Path("path.svg").read_text() == result.svg()
    assert mabrrt("check a.json path.csv")[:2] == (0, verdict.replace("solved", "valid") + "\n")


def test_json_and_a_trajectory_each_have_standard_output_to_themselves(mabrrt):
    assert json.loads(mabrrt("--json plan a.json", *flags(QUICK)).out)["solved"] is True
    _, out, err = mabrrt("plan a.json -o - --rate 1", *flags(QUICK))
    assert [row.split(",")[0] for row in out.splitlines()[:3]] == ["time", "0", "1"]
    assert "solved" in err


def test_an_example_goes_through_a_pipe_or_by_its_name(mabrrt, client, monkeypatch):
    assert "scenario-a\t" in mabrrt("examples").out
    text = mabrrt("examples learned-car").out
    assert json.loads(text) == client.example("learned-car")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    for source in "-", "--example learned-car":
        assert (
            json.loads(mabrrt(f"plan {source} --json --iterations 1").out)["name"] == "learned-car"
        )


def test_a_ros_map_or_a_urdf_needs_only_flags(mabrrt):
    Image.new("L", (8, 8), 254).save("map.pgm")
    Path("map.yaml").write_text("image: map.pgm\nresolution: 0.5\norigin: [-2, -2, 0]\n")
    Path("t.urdf").write_text(TURRET_URDF)
    for robot in "--system single_integrator map.yaml", "t.urdf --tip hand":
        line = f"plan {robot} --start -1.5,0.5 --goal=1,0.2 --goal-tolerance 0.1 -o -"
        status, out, _ = mabrrt(line, *flags(QUICK))
        assert status == 0 and out.splitlines()[1].startswith("0,-1.5,0.5,")


def test_an_arm_takes_a_group_and_moveits_joint_limits(mabrrt):
    limits = "joint_limits: {turn: {max_velocity: 0.25, max_acceleration: 1}}"
    for name, text in {"t.urdf": TURRET_URDF, "t.srdf": SRDF, "l.yaml": limits}.items():
        Path(name).write_text(text, "utf-16")
    line = "plan t.urdf l.yaml t.srdf --group all --start 0,0 --goal 1,0 --goal-tolerance 0.01"
    status, out, err = mabrrt(f"{line} --json", *flags(QUICK))
    assert status == 0 and 3.96 <= json.loads(out)["cost"] < 4.1
    assert "max_acceleration" in err


def test_unsolved_and_invalid_exit_with_1(mabrrt):
    status, out, err = mabrrt(f"plan {saved('w.json', WALLED)} -o w.csv -o w.svg", *flags(QUICK))
    assert status == 1 and out.startswith("unsolved: the nearest miss")
    assert "w.csv is not written" in err and os.listdir().count("w.csv") == 0
    assert Path("w.svg").exists()

    Path("job.json").write_text(mabrrt("plan a.json --json", *flags(QUICK)).out)
    status, out, _ = mabrrt(f"check {saved('s.json', SEALED)} job.json")
    assert status == 1 and out.startswith("invalid: collision at ")
    assert json.loads(mabrrt("check s.json --collision-tolerance 1 job.json --json").out)["valid"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plan", "give a problem's file"),
        ("plan absent.json", "absent.json: No such file"),
        ("plan bad.json", "bad.json: /start: "),
        ("plan a.json --seconds 0", "--seconds: must be greater than 0"),
        ("plan a.json --start 2,1", "mabrrt: /start: "),
        ("plan --system bicycle --goal 1,1,0", "--goal-tolerance: is required"),
        ("plan a.json --second 1", "unrecognized arguments: --second"),
        ("plan a.json --start 1,x", '"x" is not a number'),
        ("plan a.json -o path.txt", "path.txt: the name must end in one of"),
        ("plan a.json -o absent/path.csv", "there is no folder absent"),
        ("plan a.json -o path.json --rate 5", "rate: is for csv"),
        ("plan a.json -o a.json", "a.json: is one of the files to read"),
        ("plan a.json --json -o -", "cannot share"),
        ("plan a.json --detach -o path.csv", "--detach cannot"),
        ("plan --example absent", "example"),
        ("check a.json", "and then a trajectory"),
        ("watch zzz", 'no job has an id that starts with "zzz"'),
        ("plot zzz -o path.csv", "a picture ends in"),
    ],
)
def test_bad_input_exits_with_2_before_any_job(mabrrt, client, line, message):
    saved("bad.json", PILLAR | {"start": [2, 1]})
    before = len(client.jobs(None))
    status, out, err = mabrrt(line)
    assert (status, out) == (2, "") and message in err
    assert len(client.jobs(None)) == before


def test_no_server_exits_with_3_and_url_wins_over_the_variable(mabrrt, dead_url):
    for line in f"plan a.json --url {dead_url}", f"--url {dead_url} jobs":
        status, _, err = mabrrt(line)
        assert status == 3 and err.startswith(f"mabrrt: no daemon at {dead_url}")


def test_a_refusal_exits_with_4_and_a_token_lifts_it(mabrrt, guarded, monkeypatch):
    assert mabrrt("jobs").status == 4
    assert mabrrt("jobs --token", guarded).status == 0
    monkeypatch.setenv("MABRRT_TOKEN", guarded)
    assert mabrrt("plan a.json", *flags(QUICK)).status == 0


def test_local_needs_no_server(mabrrt, dead_url, monkeypatch):
    monkeypatch.setenv("MABRRT_URL", dead_url)
    assert mabrrt("plan --local a.json -o a.svg", *flags(QUICK)).status == 0


def test_detach_jobs_plot_cancel_and_watch(mabrrt, client):
    id = mabrrt("plan a.json --detach", *flags(ENDLESS)).out.strip()
    next(iter(client.job(id)))
    assert re.fullmatch(rf"{id}\t\S+Z\trunning\t[\d.]+\tpillar\n", mabrrt("jobs --limit 1").out)
    assert mabrrt("plot", id[:12]).status == 0 and Path(f"{id[:12]}.svg").exists()
    assert f"job {id} cancelled" in mabrrt("cancel", id[:12]).out
    assert json.loads(mabrrt("jobs --json").out)[0]["status"] == "cancelled"
    status, out, _ = mabrrt("watch -o path.json", id)
    assert status == 0 and out.startswith("cost ") and client.check(PILLAR, "path.json")


@pytest.mark.parametrize(("command", "status"), [("plan", "cancelled"), ("watch", "running")])
def test_ctrl_c_keeps_the_best_of_a_plan_and_leaves_a_watched_job(client, command, status):
    words = [saved("a.json", PILLAR), *flags(ENDLESS)]
    words = words if command == "plan" else [client.submit(PILLAR, **ENDLESS).id]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, command, *words, "-o", "path.csv"], **pipes) as process:
        assert process.stdout.readline().startswith("cost ")
        process.send_signal(signal.SIGINT)
        assert process.communicate()[1] == "" and process.returncode == 130
    assert client.jobs(1)[0].status == status
    assert (Path("path.csv").exists() and bool(client.check(PILLAR, "path.csv"))) == (
        command == "plan"
    )


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGHUP])
def test_a_plan_that_is_told_to_end_cancels_its_job_and_keeps_the_best(client, ending):
    line = [*COMMAND, "plan", saved("a.json", PILLAR), *flags(ENDLESS), "-o", "path.csv"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(["env", "--default-signal", *line], **pipes) as process:
        assert process.stdout.readline().startswith("cost ")
        process.send_signal(ending)
        assert process.communicate()[1] == "" and process.returncode == 128 + ending
    assert client.jobs(1)[0].status == "cancelled" and client.check(PILLAR, "path.csv")


def test_a_plan_under_nohup_outlives_a_hangup(client):
    line = ["nohup", *COMMAND, "plan", saved("a.json", PILLAR), *flags(ENDLESS)]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline().startswith("cost ")
        process.send_signal(signal.SIGHUP)
        client.job(client.jobs(1)[0].id).cancel()
        process.communicate()
    assert process.returncode == 0


def test_a_plan_whose_terminal_closes_cancels_its_job_and_keeps_the_best(client, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    ours, theirs = pty.openpty()
    line = [*COMMAND, "plan", saved("a.json", PILLAR), *flags(ENDLESS), "-o", "path.csv"]
    session = ["setsid", "--ctty", "env", "--default-signal"]
    with subprocess.Popen([*session, *line], stdin=theirs, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        screen = b""
        while b"cost " not in screen:
            screen += os.read(ours, 4096)
        os.close(ours)
    assert client.jobs(1)[0].status == "cancelled" and client.check(PILLAR, "path.csv")
    assert process.returncode == 128 + signal.SIGHUP


def test_a_terminal_gets_a_bar_with_the_cost_and_its_cursor_back(api, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("PYTHONUTF8", "1")
    ours, theirs = pty.openpty()
    line = [*COMMAND, "plan", saved("a.json", PILLAR), *flags(ENDLESS)]
    with subprocess.Popen(line, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        screen = b""
        while b"cost " not in screen:
            screen += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):  # which is how a terminal ends
            while piece := os.read(ours, 4096):
                screen += piece
    os.close(ours)
    during, _, afterwards = screen.decode().partition("\x1b[?25h")
    assert re.search(r"━.* s .*cost \d", during) and "iterations" not in during
    assert "solved: cost" in afterwards


def test_a_reader_that_leaves_gets_no_traceback_and_leaves_no_job(client):
    reader, writer = os.pipe()
    os.close(reader)
    line = [*COMMAND, "plan", saved("a.json", PILLAR), *flags(ENDLESS)]
    ended = subprocess.run(line, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (141, b"")
    assert client.job(client.jobs(1)[0].id).wait().status == "cancelled"


def test_planning_imports_no_extra(api):
    script = "import sys, mabrrt.cli; mabrrt.cli.main(sys.argv[1:]); print(*sys.modules)"
    line = [sys.executable, "-c", script, "plan", saved("a.json", PILLAR), *flags(QUICK)]
    modules = subprocess.run([*line, "-o", "a.svg"], capture_output=True, text=True).stdout.split()
    assert "httpx" in modules and not {"matplotlib", "onnx", "sklearn"} & set(modules)


def test_another_robots_trajectory_is_named_in_a_few_lines(mabrrt):
    saved("other.json", {"states": [[0]] * 100, "actions": [[0]] * 99})
    status, _, err = mabrrt("check a.json other.json")
    assert status == 2 and len(err.splitlines()) < 4
    assert re.match(r"mabrrt: other.json: /trajectory/\w+/0: .* more like it", err)


def test_a_place_is_given_once_and_only_if_it_is_in_the_file(mabrrt):
    Path("t.urdf").write_text(TURRET_URDF.replace("prismatic", "planar"))
    assert mabrrt("plan t.urdf --tip hand").err.count("line 9") == 1
    Path("deep.yaml").write_text("\nstart: " + "[" * 40 + "]" * 40)
    assert mabrrt("plan deep.yaml").err.startswith("mabrrt: deep.yaml: the body has more than 32")


def test_a_full_disk_names_the_file(mabrrt):
    status, _, err = mabrrt("plan a.json -o /dev/full --format csv", *flags(QUICK))
    assert status == 2 and err.startswith("mabrrt: /dev/full: ")


def test_bytes_that_are_no_text_are_bad_input(mabrrt):
    for line in "examples", "plan --example", "plan a.json --algorithm":
        assert mabrrt(line, "caf\udce9").status == 2


def test_a_bug_does_not_read_as_unsolved(mabrrt, monkeypatch):
    monkeypatch.setattr("mabrrt.cli.display.print_jobs", None)
    assert mabrrt("jobs").status == 70
