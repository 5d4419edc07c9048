"""The log and the metrics."""

import fcntl
import json
import re
import subprocess

import httpx
import yaml
from contract import REPOSITORY
from harness import BINARY, PATIENCE, environment, eventually
from prometheus_client.parser import text_string_to_metric_families
from samples import endless, point, seeded, walled_off


def test_each_request_and_job_has_one_line_in_which_text_stays_text(start_daemon):
    name = 'a"}\n{"event": "forged"}\x1b[2J\x9b\u2028'
    api = start_daemon()
    job = api.plan(seeded(point(name=name)))
    api.get("/v1/jobs/%0A%22%FF%1B")
    api.stop()
    assert api.log().isascii()
    assert "\x1b" not in api.log()
    assert len(api.log().splitlines()) == 5

    [start], [ended], [_] = api.logged("start"), api.logged("job"), api.logged("stop")
    assert start["url"] == api.url
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z", start["time"])
    assert (ended["id"], ended["name"], ended["iterations"]) == (job["id"], name, 300)
    post, get = api.logged("request")
    assert (post["method"], post["status"], post["job"]) == ("POST", 200, job["id"])
    assert (get["path"], get["status"]) == ('/v1/jobs/\n"\ufffd\x1b', 404)
    assert get["address"] == "127.0.0.1"


def test_the_log_can_be_kept_to_warnings(start_daemon):
    api = start_daemon("--log-level", "warning")
    api.plan(seeded(point()))
    api.stop()
    assert api.log() == ""


def test_a_log_that_nobody_reads_holds_up_nothing():
    command = [BINARY, "--listen", "127.0.0.1:0", "--data", "none"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=environment(), text=True, **pipes) as daemon:
        try:
            fcntl.fcntl(daemon.stderr, fcntl.F_SETPIPE_SZ, 4096)
            url = daemon.stdout.readline().split()[-1]
            with httpx.Client(base_url=url, trust_env=False, timeout=PATIENCE) as client:
                for _ in range(1300):  # a kilobyte of log each
                    assert client.get("/" + "%01" * 200).status_code == 404
                assert "\nmabrrt_log_lines_dropped_total 0" not in client.get("/metrics").text
            daemon.terminate()
            assert daemon.wait(PATIENCE) == 0
        finally:
            daemon.kill()
        assert json.loads(daemon.stderr.readline())["event"] == "start"


def test_the_metrics_count_what_happened(start_daemon, tmp_path):
    api = start_daemon("--threads", "1", "--data", tmp_path)
    jobs = [api.plan(seeded(point(), 100)), api.plan(seeded(walled_off(), 50))]
    running, _ = api.submit(endless()), api.submit(endless())
    api.wait_for_event(running, "improvement")
    api.get("/nowhere")
    for sample, value in {
        'mabrrt_jobs{status="running"}': 1,
        'mabrrt_jobs{status="queued"}': 1,
        'mabrrt_jobs_ended_total{status="finished",solved="true"}': 1,
        'mabrrt_jobs_ended_total{status="finished",solved="false"}': 1,
        "mabrrt_iterations_total": 150,
        "mabrrt_steps_total": sum(job["stats"]["steps"] for job in jobs),
        "mabrrt_job_seconds_count": 2,
        'mabrrt_http_requests_total{method="POST",route="/v1/jobs",status="202"}': 2,
        'mabrrt_http_requests_total{method="other",route="other",status="404"}': 1,
    }.items():
        assert eventually(lambda: api.metric(sample) == value), sample  # noqa: B023
    assert api.metric("mabrrt_store_commit_seconds_count") >= 4
    assert api.metric("mabrrt_store_bytes") > 0
    assert 0.5 < api.metric("process_resident_memory_bytes") / 2**20 / api.resident_mb() < 2


def documented_metrics():
    """The labels of each metric in the manual's tables."""
    lines = (REPOSITORY / "docs/metrics.md").read_text().splitlines()
    rows = [line.split("|") for line in lines if line.startswith("| `")]
    return {
        name: set(re.findall(r"`(\w+)`", labels))
        for _, names, labels, *_ in rows
        for name in re.findall(r"`(\w+)`", names)
    }


def samples_of(api):
    """By the name that the manual uses."""
    families = text_string_to_metric_families(api.get("/metrics").text)
    return {each.name + "_total" * (each.type == "counter"): each.samples for each in families}


def test_the_manual_lists_the_metrics_and_each_is_there_from_the_start(start_daemon):
    samples, documented = samples_of(start_daemon()), documented_metrics()
    assert samples.keys() == documented.keys()
    assert samples.pop("mabrrt_nats_ready") == []
    for name, series in samples.items():
        assert {frozenset(s.labels.keys() - {"le"}) for s in series} == {
            frozenset(documented[name])
        }
        if re.fullmatch(r"mabrrt_.*_(total|seconds)", name):
            assert {sample.value for sample in series} == {0}, name


def test_every_way_for_a_job_to_end_has_its_series_from_the_start(start_daemon):
    samples = samples_of(start_daemon())
    schemas = yaml.safe_load((REPOSITORY / "api/openapi.yaml").read_text())["components"]["schemas"]

    def values(name, label):
        return {sample.labels[label] for sample in samples[name]}

    codes = schemas["Warning"]["properties"]["code"]["examples"]
    assert values("mabrrt_job_warnings_total", "code") == set(codes)
    assert values("mabrrt_job_stop_reasons_total", "reason") >= {"seconds", "error", "deadline"}
    assert values("mabrrt_jobs_ended_total", "status") == {"finished", "cancelled", "failed"}
    assert values("mabrrt_deadlines_total", "outcome") == {"met", "unsolved", "late"}
    refusal = {"method": "POST", "route": "/v1/jobs", "status": "503"}
    assert refusal in [sample.labels for sample in samples["mabrrt_http_requests_total"]]


def test_the_metrics_keep_to_prometheuss_format(api):
    job = api.plan(seeded(point()))
    api.get(f"/v1/jobs/{job['id']}")
    reply = api.get("/metrics")
    assert reply.headers["Content-Type"].startswith("text/plain; version=0.0.4")
    assert job["id"] not in reply.text

    families = list(text_string_to_metric_families(reply.text))
    assert len({family.name for family in families}) == len(families)
    assert all(family.documentation and family.type != "unknown" for family in families)
    [seconds] = [family for family in families if family.name == "mabrrt_job_seconds"]
    *buckets, _, count = seconds.samples
    assert [bucket.value for bucket in buckets] == sorted(bucket.value for bucket in buckets)
    assert (buckets[-1].labels, buckets[-1].value) == ({"le": "+Inf"}, count.value)
