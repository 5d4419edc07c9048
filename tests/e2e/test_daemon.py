"""Flags, starting and stopping."""

import os
import platform
import re
import shutil
import signal
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from contract import REPOSITORY
from harness import BINARY, PATIENCE, environment, faults_of, run
from samples import changed, endless, point, seeded, solved_at_once, walled_off

# ---- Flags ----


def test_help_and_version(api):
    version, usage = run("--version"), run("--help")
    assert version.stdout == f"mabrrtd {api.get('/healthz').json()['version']}\n"
    assert "--listen HOST:PORT" in usage.stdout
    assert version.returncode == usage.returncode == 0


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--thread", "2"], 'did you mean "--threads"'),
        (["--threads"], "needs a value"),
        (["--threads", "0"], "1 to 1024"),
        (["--threads=two"], "1 to 1024"),
        (["--listen", "8080"], "HOST:PORT"),
        (["--listen", "127.0.0.1:65536"], "HOST:PORT"),
        (["--simd", "sse"], "scalar"),
        (["--data", ""], "a path"),
        (["--allow-origin", "*"], "no path or wildcard"),
        (["--allow-origin", "https://lab.example/app"], "no path or wildcard"),
        (["--allow-host", "lab.example:80"], "no port"),
        (["--tls-cert", "a.pem"], "go together"),
        (["--token-file", "tokens", "--no-auth"], "contradict"),
        (["--max-seconds", "-1"], "above 0"),
    ],
)
def test_a_bad_flag_is_explained(flags, words):
    result = run(*flags)
    assert (result.returncode, result.stdout) == (2, "")
    assert words in result.stderr


def test_the_manual_has_every_flag():
    manual = (REPOSITORY / "docs/daemon.md").read_text()
    flags = re.findall(r"^  (--[a-z-]+)", run("--help").stdout, re.MULTILINE)
    assert len(flags) > 20
    assert [flag for flag in flags if f"`{flag}" not in manual] == []


def test_a_bad_variable_is_named():
    assert "MABRRT_THREADS must be" in run(MABRRT_THREADS="many").stderr


def test_variables_stand_in_for_flags_and_flags_win(start_daemon):
    api = start_daemon("--threads=3", MABRRT_THREADS="5", MABRRT_SIMD="scalar")
    health = api.get("/healthz").json()
    assert (health["threads"], health["simd"]) == (3, "scalar")
    assert api.get("/readyz").json() == {"status": "ready"}


def test_a_misspelt_variable_gets_a_warning_and_those_of_others_do_not(start_daemon):
    of_others = {
        "MABRRT_URL": "http://127.0.0.1:1",
        "MABRRT_TOKEN": "secret",
        "MABRRT_CA_FILE": "ca.pem",
        "MABRRT_TEST_DATA": "data",
        "MABRRT_SERVICE_HOST": "127.0.0.1",
        "MABRRT_SERVICE_PORT_HTTP": "8080",
        "MABRRT_NATS_SERVICE_PORT": "4222",
        "MABRRT_PORT": "tcp://127.0.0.1:8080",
        "MABRRT_NATS_PORT_4222_TCP_ADDR": "127.0.0.1",
    }
    mistakes = {"MABRRT_MAX_SECOND": "secret", "MABRRT_API_PORT": "80", "MABRRT_threads": "1"}
    api = start_daemon(**of_others, **mistakes, MABRRT_KEEP_MB="5")
    api.stop()
    unknown = "the variable {} is unknown, and has no effect".format
    assert [(line["level"], line["message"]) for line in api.logged("environment")] == [
        ("warning", unknown("MABRRT_MAX_SECOND") + '; did you mean "MABRRT_MAX_SECONDS"?'),
        ("warning", unknown("MABRRT_API_PORT")),
        ("warning", unknown("MABRRT_threads") + '; did you mean "MABRRT_THREADS"?'),
    ]


def test_threads_default_to_the_usable_processors(start_daemon):
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        api = start_daemon()
    finally:
        os.sched_setaffinity(0, allowed)
    assert api.get("/healthz").json()["threads"] == 1


def test_an_instruction_set_that_the_processor_lacks_is_refused():
    result = run("--simd", "neon" if platform.machine() == "x86_64" else "avx2")
    assert result.returncode == 1
    assert "cannot start" in result.stderr


def test_the_operator_limits_seconds_and_memory(start_daemon):
    api = start_daemon("--max-seconds", "0.05", "--max-memory-mb", "32")
    job = api.plan(endless(walled_off()))
    assert (job["status"], job["stop_reason"], job["memory_mb"]) == ("finished", "server_limit", 32)
    assert "32" in faults_of(api.post("/v1/jobs", json=seeded(point(), memory_mb=33)))["/memory_mb"]


# ---- Listening ----


def test_an_address_beyond_loopback_needs_tokens_or_no_auth():
    result = run("--listen", "0.0.0.0:0")
    assert (result.returncode, result.stdout) == (1, "")
    assert "--token-file" in result.stderr
    assert "--no-auth" in result.stderr


def test_localhost_is_loopback(start_daemon):
    assert start_daemon("--listen", "localhost:0").get("/healthz").status_code == 200


def test_ipv6(start_daemon):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6")
    api = start_daemon("--listen", "[::1]:0", "--no-auth")
    assert api.url.startswith("http://[::1]:")
    assert api.get("/healthz").status_code == 200


def test_a_port_in_use_is_refused(api):
    result = run("--listen", api.url.removeprefix("http://"))
    assert result.returncode == 1
    assert "in use" in result.stderr


# ---- Running and stopping ----


def test_an_idle_daemon_is_small(start_daemon):
    api = start_daemon("--threads", "2")
    if b"san_init" in BINARY.read_bytes():
        pytest.skip("a sanitizer has memory of its own")
    api.plan(solved_at_once())
    assert api.resident_mb() < 15


@pytest.mark.parametrize("stop_signal", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_jobs_and_streams_and_exits_with_0(start_daemon, stop_signal):
    api = start_daemon("--threads", "1")
    running, queued = api.submit(endless()), api.submit(endless())
    api.wait_for_event(running, "improvement")
    with api.events(running) as first, api.events(queued) as second:
        api.stop(stop_signal)
        ends = [list(stream)[-1].data for stream in (first, second)]
    assert api.process.returncode == 0
    assert [(job["status"], job["solved"]) for job in ends] == [
        ("cancelled", True),
        ("cancelled", False),
    ]


def test_the_end_of_its_input_stops_it_if_asked():
    command = [BINARY, "--listen", "127.0.0.1:0", "--data", "none", "--stop-on-eof"]
    result = subprocess.run(
        command, env=environment(), input=b"ignored" * 100, capture_output=True, timeout=PATIENCE
    )
    assert result.returncode == 0 and result.stdout.startswith(b"listening on")


def test_a_client_that_waits_when_the_daemon_stops_gets_its_job(start_daemon):
    api = start_daemon()
    with ThreadPoolExecutor() as client:
        ended = client.submit(api.plan, endless())
        while not api.get("/v1/jobs").json()["jobs"] and not ended.done():
            time.sleep(0.01)
        api.stop()
    assert ended.result()["status"] == "cancelled"


# ---- Plug-ins ----


def test_a_request_picks_among_the_loaded_plugins_by_name(api, start_daemon, tmp_path):
    shutil.copy(BINARY.parent / "plugins/boat.so", tmp_path / "ferry.so")
    (tmp_path / "notes.txt").write_text("not a plug-in")
    loaded = start_daemon(MABRRT_PLUGINS=str(tmp_path))
    [plugin] = loaded.get("/v1/systems").json()["plugins"]
    assert plugin["name"] == "ferry"
    assert plugin["description"]
    assert api.get("/v1/systems").json()["plugins"] == []

    def named(name):
        return changed(api.example("plugin-boat"), "/system/name", name)

    assert loaded.plan(seeded(named("ferry"), 10))["status"] == "finished"
    for daemon, name, words in [
        (loaded, "fery", 'did you mean "ferry"'),
        (loaded, str(tmp_path / "ferry"), "unknown plug-in"),
        (api, "ferry", "no plug-ins"),
    ]:
        assert words in faults_of(daemon.post("/v1/jobs", json=named(name)))["/system/name"]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("int something_else;", "does not export mabrrt_plugin_entry"),
        ("const int mabrrt_plugin_entry[32] = {99};", "version 99"),
        ("const int mabrrt_plugin_entry[32] = {1};", "has no step function"),
        ("int missing(void); int call(void) { return missing(); }", "does not load"),
    ],
)
def test_a_bad_plugin_stops_the_start(tmp_path, source, words):
    command = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", tmp_path / "bad.so"]
    subprocess.run(command, input=source, text=True, check=True)
    result = run("--plugins", tmp_path)
    assert (result.returncode, result.stdout) == (1, "")
    assert "bad.so" in result.stderr
    assert words in result.stderr


def test_a_missing_plugin_folder_stops_the_start(tmp_path):
    result = run("--plugins", tmp_path / "missing")
    assert result.returncode == 1
    assert "cannot read the plug-in folder" in result.stderr
