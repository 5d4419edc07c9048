"""Plug-ins that were compiled against other headers, in today's daemon and today's library."""

from pathlib import Path

import pytest
from harness import faults_of
from samples import changed, outcome, sphere, until_solved

from tests.compatibility.compiling import COMPILERS, HEADERS, compile_plugin, compile_program
from tests.compatibility.releases import file_of
from tests.install.outside import BUILD, attempt, run

BARGE = Path(__file__).with_name("barge.c")
CROSSING = {
    "system": {"type": "plugin", "step": 0.125, "parameters": {"wind": [9, 0.02], "tide": 0.03}},
    "world": {"min": [0, 0, 0], "max": [4, 3, 2], "obstacles": [sphere([2, 1, 1], 0.4)]},
    "start": [0.5, 1, 1, 0, 0, 0],
    "goal": {"state": [3.5, 1, 1, 0, 0, 0], "tolerance": 0.5},
    "cost": {"type": "plugin"},
}


@pytest.fixture
def headers(release):
    return file_of(release, "core/include")


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    return compile_program(
        BARGE.with_name("host.c"), HEADERS, tmp_path_factory.mktemp("c") / "host"
    )


def barge_with(folder, old, new):
    assert old in BARGE.read_text()
    (folder / "barge.c").write_text(BARGE.read_text().replace(old, new))
    return folder / "barge.c"


def solve(api, problem, plugin):
    job = api.plan(until_solved(changed(problem, "/system/name", plugin)))
    assert job["solved"]
    return outcome(job)


def test_the_released_boat_plans_as_it_does_compiled_today(
    release, headers, tmp_path, start_daemon
):
    source = file_of(release, "plugins/boat.c")
    compile_plugin(source, headers, tmp_path / "then.so")
    compile_plugin(source, HEADERS, tmp_path / "now.so")
    api = start_daemon("--plugins", tmp_path)
    problem = api.example("plugin-boat")
    assert solve(api, problem, "then") == solve(api, problem, "now")


@pytest.mark.parametrize("compiler", COMPILERS)
def test_so_does_one_that_uses_every_field(headers, tmp_path, start_daemon, compiler):
    compile_plugin(BARGE, headers, tmp_path / "then.so", compiler)
    compile_plugin(BARGE, HEADERS, tmp_path / "now.so", compiler)
    api = start_daemon("--plugins", tmp_path)
    assert solve(api, CROSSING, "then") == solve(api, CROSSING, "now")

    # Only the mast, which is the second shape, reaches this obstacle.
    problem = changed(CROSSING, "/system/name", "then")
    low_bridge = changed(problem, "/world/obstacles", [sphere([0.4, 1, 1.5], 0.1)])
    assert list(faults_of(api.post("/v1/jobs", json=low_bridge))) == ["/start"]
    refused = api.post("/v1/jobs", json=changed(problem, "/system/variant", "raft"))
    assert faults_of(refused) == {"/system/variant": f"no raft in {tmp_path}"}


def test_the_library_takes_one_too(headers, tmp_path, host):
    then = run([host, compile_plugin(BARGE, headers, tmp_path / "then.so")])
    assert then == run([host, compile_plugin(BARGE, HEADERS, tmp_path / "now.so")])
    assert then.count("part") == 2 and "inf" not in then


def test_source_that_spells_its_version_as_1_can_be_compiled_again(tmp_path, host):
    source = barge_with(tmp_path, "MABRRT_PLUGIN_VERSION", "1")
    spelt = run([host, compile_plugin(source, HEADERS, tmp_path / "spelt.so")])
    assert spelt == run([host, compile_plugin(BARGE, HEADERS, tmp_path / "now.so")])


@pytest.mark.parametrize(
    ("old", "new", "field"),
    [
        ("controls, 6, 3", "controls, 33, 3", "/system/states"),
        ("controls, 6, 3", "controls, 6, 1000000", "/system/controls"),
        ("shapes, 2}", "shapes, 17}", "/system/body/shapes"),
        ("request->step : 0.1", "request->step : 0", "/system/step"),
    ],
)
def test_a_faulty_model_is_refused_in_either_layout(headers, tmp_path, host, old, new, field):
    source = barge_with(tmp_path, old, new)
    for version in headers, HEADERS:
        refused = attempt([host, compile_plugin(source, version, tmp_path / "faulty.so")])
        assert (refused.returncode, refused.stderr.split(":")[0]) == (1, field)


def test_a_later_version_is_refused(tmp_path, host):
    source = barge_with(tmp_path, "MABRRT_PLUGIN_VERSION", "MABRRT_PLUGIN_VERSION + 1")
    plugin = compile_plugin(source, HEADERS, tmp_path / "later.so")
    for command in [host, plugin], [BUILD / "mabrrtd", "--plugins", tmp_path]:
        refused = attempt(command)
        assert refused.returncode == 1
        assert "for version 3 of the interface" in refused.stderr and "1 to 2" in refused.stderr


@pytest.mark.parametrize(
    ("old", "new", "field"),
    [
        ("validate, cost}", "validate, cost, .reserved = {1}}", "/system/name"),
        ("1e-7}", "1e-7, 0, 0, {1}}", "/system/name"),
        ("0.3, false, 0}", "0.3, false, 0, .reserved = {1}}", "/system/controls/2"),
        (
            "0.15, {NULL, 0}, 0, {NULL, 0}",
            "0.15, {NULL, 0}, 0, {NULL, 0}, NULL, 0, {1}",
            "/system/body/shapes/1",
        ),
    ],
)
def test_so_is_a_field_that_only_a_later_version_has(tmp_path, host, old, new, field):
    plugin = compile_plugin(barge_with(tmp_path, old, new), HEADERS, tmp_path / "later.so")
    refused = attempt([host, plugin])
    assert refused.stderr.startswith(f"{field}: sets a field") and refused.returncode == 1
