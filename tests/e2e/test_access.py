"""Who is let in: tokens, web pages and TLS."""

import signal
import ssl
import subprocess
from functools import partial

import httpx
import pytest
from contract import SPECIFICATION
from harness import body_of, eventually, faults_of, run
from samples import endless, point, seeded, solved_at_once

ONE, TWO = "first-secret-0123456789", "second-secret-0123456789"
PAGE = "https://lab.example:8443"


@pytest.fixture
def token_file(tmp_path):
    path = tmp_path / "tokens"
    path.write_text(f"# The fleet\nrover: {ONE}\n\n{TWO}\n")
    return path


@pytest.fixture
def start(start_daemon, token_file):
    return partial(start_daemon, "--token-file", token_file)


# ---- Tokens ----


def test_every_route_but_the_probes_and_the_index_needs_a_token(start):
    api = start()
    is_open = {}
    for template, operations in SPECIFICATION["paths"].items():
        for method in operations.keys() - {"parameters"}:
            reply = api.request(
                method, template.format(id="0" * 32, execution="0" * 32, name="scenario-a")
            )
            is_open[template] = reply.status_code != 401
            assert is_open[template] == (operations[method].get("security") == [])
    assert [path for path in is_open if is_open[path]] == [
        "/openapi.json",
        "/healthz",
        "/readyz",
        "/",
        "/page/{name}",
    ]


def test_only_a_whole_token_in_its_header_counts_and_none_is_logged(start, tmp_path):
    api = start("--data", tmp_path / "data")
    for header in [
        ONE,
        f"Basic {ONE}",
        f"Bearer {ONE[:-1]}",
        f"Bearer {ONE}0",
        "Bearer",
        "Bearer rover",
    ]:
        refusal = api.post("/v1/jobs", json=point(), headers={"Authorization": header})
        assert refusal.status_code == 401
        assert ONE[:-1] not in refusal.text
    assert api.get(f"/v1/jobs?access_token={ONE}").status_code == 401
    assert api.get("/v1/jobs", headers={"Authorization": f"bearer  {ONE}"}).status_code == 200
    api.seen_by(TWO).plan(solved_at_once())
    api.stop()
    assert [line.get("client") for line in api.logged("request")[-2:]] == ["rover", "line 4"]
    assert "secret" not in api.log()
    assert b"secret" not in (tmp_path / "data/mabrrt.sqlite").read_bytes()


def test_a_stranger_need_not_send_a_body_to_be_refused(start):
    with start().connect() as connection:
        connection.sendall(
            b"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\n"
            b"Expect: 100-continue\r\nContent-Length: 9000000\r\n\r\n"
        )
        assert connection.recv(12) == b"HTTP/1.1 401"


@pytest.mark.parametrize("kept", ["in memory", "on disk", "on disk, after a restart"])
def test_one_tokens_jobs_and_problems_are_hidden_from_another(start, tmp_path, kept):
    start = partial(start, "--data", "none" if kept == "in memory" else tmp_path / "data")
    api = start()
    owner, key = api.seen_by(ONE), {"Idempotency-Key": "1"}
    problem = owner.post("/v1/problems", json=point()).json()["id"]
    ended = owner.wait(owner.post("/v1/jobs", json=seeded(point()), headers=key).json())
    running = owner.submit(endless(workers=1))
    if "restart" in kept:
        api.kill()
        api = start()

    owner, other = api.seen_by(ONE), api.seen_by(TWO)
    assert (
        other.get("/v1/jobs").json()["jobs"] == other.get("/v1/problems").json()["problems"] == []
    )
    for job in (ended, running):
        path = f"/v1/jobs/{job['id']}"
        views = ["", "/events", "/solution", "/plot.svg", "/clusters"]
        replies = [other.get(path + view) for view in views]
        replies += [other.post(f"{path}/cancel"), other.delete(path)]
        assert {reply.status_code for reply in replies} == {404}
        warm = other.post("/v1/jobs", json=seeded(point(), warm_start=job["id"]))
        assert "no job" in faults_of(warm)["/warm_start"]
    for method in ("GET", "DELETE"):
        assert other.request(method, f"/v1/problems/{problem}").status_code == 404
    for path in ("/v1/jobs", "/v1/check", "/v1/clearance"):
        refusal = other.post(path, json={"problem_id": problem})
        assert "no stored problem" in faults_of(refusal)["/problem_id"]
    assert other.post("/v1/jobs", json=seeded(point()), headers=key).json()["id"] != ended["id"]

    assert owner.wait(ended) == ended
    assert owner.get(f"/v1/jobs/{running['id']}").json()["stop_reason"] is None
    assert owner.get(f"/v1/problems/{problem}").is_success


def test_a_hangup_reads_the_file_again_and_a_name_keeps_its_jobs(start, token_file):
    api = start()
    job = api.seen_by(ONE).plan(solved_at_once())
    token_file.write_text(f"rover: new-{ONE}")
    api.process.send_signal(signal.SIGHUP)
    assert eventually(lambda: api.seen_by(ONE).get("/v1/jobs").status_code == 401)

    token_file.write_text("")
    api.process.send_signal(signal.SIGHUP)
    assert eventually(lambda: "earlier tokens stay" in api.log())
    assert api.seen_by(f"new-{ONE}").wait(job) == job


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_token_file_may_be_saved_any_way(start, token_file, encoding):
    token_file.write_bytes(f"{ONE} \r\n\tGerät: {TWO}\r\n\r\n".encode(encoding))
    api = start()
    assert all(api.seen_by(token).get("/v1/jobs").is_success for token in (ONE, TWO))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("# none yet\n", "has no token"),
        (f"{ONE}\nrover {TWO}", "line 2: write TOKEN or NAME: TOKEN"),
        ("rover:", "line 1: write TOKEN"),
        (f"{ONE}\N{NO-BREAK SPACE}", "printable ASCII"),
        (f"a: {ONE}\nb: {ONE}", "line 2: an earlier line"),
    ],
)
def test_a_bad_token_file_is_explained_and_not_quoted(token_file, content, words):
    token_file.write_text(content)
    result = run("--token-file", token_file)
    assert result.returncode == 1
    assert words in result.stderr
    assert "secret" not in result.stderr


def test_a_missing_token_file_stops_the_start(tmp_path):
    assert "No such file" in run("--token-file", tmp_path / "missing").stderr


# ---- Web pages ----


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": f"{PAGE}0"},
        {"Host": "other.example:8080"},
        {"Host": "localhost.other.example"},
        {"Host": "127.0.0.1.other.example"},
        {"Host": "other.example", "Origin": "http://other.example"},
    ],
    ids=str,
)
def test_a_foreign_page_is_refused(start_daemon, headers):
    api = start_daemon("--allow-origin", PAGE, "--allow-host", "planner.example")
    for reply in (
        api.post("/v1/jobs", json=point(), headers=headers),
        api.get("/v1/jobs", headers=headers),
        api.client.options("/v1/jobs", headers=headers),
    ):
        assert "--allow-" in body_of(reply, 403)["detail"]
        assert "Access-Control-Allow-Origin" not in reply.headers
    assert api.get("/v1/jobs").json()["jobs"] == []


def test_the_daemons_own_names_and_pages_are_let_in(start_daemon):
    api = start_daemon("--allow-host", "a.example, B.example", "--allow-host=c.example")
    for host in ["localhost:80", "app.localhost", "[::1]:8080", "b.example:443", "C.EXAMPLE"]:
        reply = api.get("/v1/jobs", headers={"Host": host, "Origin": f"https://{host}"})
        assert reply.status_code == 200
        assert "Access-Control-Allow-Origin" not in reply.headers


def test_a_listed_page_may_read_replies_and_errors(start):
    api, origin = start("--allow-origin", f"http://a.example,{PAGE.upper()}/"), {"Origin": PAGE}
    preflight = api.client.options("/v1/jobs", headers=origin)
    assert preflight.status_code == 204
    assert "Authorization" in preflight.headers["Access-Control-Allow-Headers"]
    stream = origin | {"Accept": "text/event-stream"}
    for reply in (
        preflight,
        api.get("/v1/jobs", headers=origin),
        api.seen_by(ONE).post("/v1/jobs", json=solved_at_once(), headers=stream),
    ):
        assert reply.headers["Access-Control-Allow-Origin"] == PAGE
        assert reply.headers["Vary"] == "Origin"


# ---- TLS ----


def make_certificate(folder, name="IP:127.0.0.1", purpose="serverAuth,clientAuth"):
    folder.mkdir()
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    command += f" -subj /CN=test -addext subjectAltName={name} -addext extendedKeyUsage={purpose}"
    subprocess.run(
        [*command.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True
    )
    return certificate, key


def test_jobs_and_streams_go_over_tls(start_daemon, tmp_path):
    certificate, key = make_certificate(tmp_path / "own")
    api = start_daemon("--tls-cert", certificate, "--tls-key", key)
    assert api.url.startswith("https://")
    trust = ssl.create_default_context(cafile=certificate)
    assert httpx.get(f"{api.url}/healthz", verify=trust, trust_env=False).is_success
    with pytest.raises(httpx.TransportError):
        api.client.get(api.url.replace("https", "http"))

    job = api.submit(endless(point(description="x" * 10_000)))
    api.wait_for_event(job, "improvement")
    with api.events(job) as events:
        assert api.cancel(job) == list(events)[-1].data


def test_a_key_that_is_not_the_certificates_is_named(tmp_path):
    (certificate, _), (_, key) = make_certificate(tmp_path / "a"), make_certificate(tmp_path / "b")
    result = run("--tls-cert", certificate, "--tls-key", key)
    assert result.returncode == 1
    assert str(key) in result.stderr
    assert "do not match" in result.stderr
