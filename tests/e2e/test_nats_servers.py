"""NATS as operators set it up: storage, accounts, permissions, TLS, and credentials that change."""

import re
import signal
import socket
import subprocess
from contextlib import ExitStack, closing

import numpy
import pytest
from contract import REPOSITORY
from fleet import Nats, Relay, TlsFirst, start_cluster
from harness import BINARY, PATIENCE, body_of, environment, eventually, preloading, run
from samples import on_a_grid, seeded
from test_access import make_certificate
from test_fleet import DETOUR, PLUGINS, becomes_ready

LARGE = on_a_grid(numpy.zeros((1000, 1000)))


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def configure(tmp_path, stack):
    """Starts a server from the text of its configuration."""

    def configure(text, *flags):
        (tmp_path / "nats.conf").write_text(text)
        nats = Nats(tmp_path / "nats", "--config", tmp_path / "nats.conf", *flags)
        return stack.enter_context(closing(nats))

    return configure


def as_user(nats):
    return nats.url.replace("//", "//fleet:s3cret@")


def account(limits):
    return f"accounts {{A {{jetstream {{{limits}}}, users: [{{user: fleet, password: s3cret}}]}}}}"


# ---- Storage ----


@pytest.mark.parametrize(
    ("configuration", "is_in_a_file"),
    [
        ("jetstream {max_memory_store: 0, max_file_store: 1GB}", True),
        (account("max_mem: 0, max_file: 2MB, max_bytes_required: true"), True),
        (account("max_mem: 2MB, max_file: 2MB, max_bytes_required: true"), False),
    ],
)
def test_the_queue_takes_the_storage_that_is_allowed(
    configure, start_daemon, tmp_path, configuration, is_in_a_file
):
    daemon = start_daemon("--nats", as_user(configure(configuration)))
    assert eventually(lambda: "not answered yet" not in daemon.get("/readyz").text)
    body_of(daemon.get("/readyz"), 200)
    assert daemon.plan(seeded(DETOUR))["solved"]
    assert any(tmp_path.glob("nats/data/**/streams/MABRRT_V1/msgs")) == is_in_a_file


def test_a_server_that_allows_no_queue_is_quoted(configure, start_daemon):
    nats = configure(account("max_mem: 0, max_file: 1KB"))
    for role in ("api", "worker"):
        daemon = start_daemon("--nats", as_user(nats), "--role", role)
        assert eventually(lambda: daemon.logged("nats"))  # noqa: B023
        assert eventually(lambda: "will not make" in daemon.get("/readyz").text)  # noqa: B023
        reason = body_of(daemon.get("/readyz"), 503)["detail"]
        assert "insufficient memory" in reason and "insufficient storage" in reason


# ---- Permissions ----


def documented_permissions():
    return re.search(r"permissions: \{.*?\n\}", (REPOSITORY / "docs/fleet.md").read_text(), re.S)[0]


def with_permissions(permissions):
    return f"authorization {{users: [{{user: fleet, password: s3cret, {permissions}}}]}}"


def test_the_manuals_permissions_are_enough_and_each_is_used(configure, start_daemon):
    nats = configure(with_permissions(documented_permissions()), "--trace")
    flags = ("--nats", as_user(nats), "--threads", "1")
    node = start_daemon(*flags, "--role", "api", *PLUGINS)
    start_daemon(*flags, "--role", "worker")
    assert node.plan(seeded(LARGE))["solved"]

    # While a job waits for a plug-in, its node looks for its tickets and asks who is there.
    waiting = node.submit(seeded(node.example("plugin-boat"), 10))
    permitted = re.findall(r'"(.+?)"', documented_permissions().split("subscribe")[0])
    patterns = [re.escape(each).replace(r"\*", r"\w+").replace(">", r"\S+") for each in permitted]
    assert eventually(lambda: all(re.search(rf"<<- \[PUB {p} ", nats.log()) for p in patterns))
    node.cancel(waiting)
    assert "Violation" not in nats.log()


def test_a_missing_permission_is_quoted(configure, start_daemon):
    nats = configure(with_permissions(documented_permissions().replace("STREAM.INFO", "OTHER")))
    node = start_daemon("--nats", as_user(nats), "--role", "api")
    words = "Permissions Violation for Publish to"
    assert eventually(lambda: words in node.get("/readyz").text and words in node.log())


# ---- Connecting, and connecting again ----


@pytest.mark.large
def test_a_daemon_starts_while_the_server_is_silent_and_joins_when_it_wakes(
    configure, start_daemon
):
    nats = configure("")
    nats.process.send_signal(signal.SIGSTOP)  # the kernel still accepts connections for it
    daemon = start_daemon("--nats", nats.url)
    assert "silent" in body_of(daemon.get("/readyz"), 503)["detail"]
    assert body_of(daemon.get("/healthz"), 200)["nats"] == "unreachable"
    job = daemon.submit(seeded(DETOUR))
    nats.process.send_signal(signal.SIGCONT)
    assert daemon.wait(job)["solved"]


def test_a_changed_token_is_read_again_and_the_probes_tell_of_the_refusal(
    configure, start_daemon, tmp_path
):
    nats, file = configure("authorization {token: first}"), tmp_path / "token"
    file.write_text("first")
    flags = ("--nats", nats.url, "--nats-creds", file)
    node, worker = (start_daemon(*flags, "--role", role) for role in ("api", "worker"))
    assert becomes_ready(node) and becomes_ready(worker)

    (tmp_path / "nats.conf").write_text("authorization {token: second}")
    nats.close()
    nats.start()
    assert eventually(lambda: node.get("/healthz").json()["nats"] == "refused")
    assert eventually(lambda: worker.get("/healthz").status_code == 503)
    for reply in (node.get("/readyz"), worker.get("/readyz"), worker.get("/healthz")):
        assert "authorization violation" in body_of(reply, 503)["detail"].lower()

    job = node.submit(seeded(DETOUR))
    file.write_text("second")
    assert node.wait(job)["solved"]
    assert body_of(worker.get("/healthz"), 200)["nats"] == "connected"


def visits(nats):
    """How often a daemon has logged in to a server that has `--trace`."""
    return nats.log().count('"name":"mabrrtd')


@pytest.mark.large
@pytest.mark.parametrize("requires_tls", [False, True])
def test_a_daemon_moves_to_a_server_that_it_was_only_told_of_and_remembers_it(
    tmp_path, stack, start_daemon, requires_tls
):
    # The servers tell of each other by address, and their certificate has only a name.
    certificate, key = make_certificate(tmp_path / "server", "DNS:localhost")
    tls = ("--tls", "--tlscert", certificate, "--tlskey", key) if requires_tls else ()
    first, *others = start_cluster(tmp_path, stack, "--trace", "--auth", "s3cret", *tls)
    url = f"nats://s3cret@localhost:{first.port}"
    daemon = start_daemon("--nats", url, "--role", "api", SSL_CERT_FILE=str(certificate))
    assert becomes_ready(daemon)
    first.close()
    assert eventually(lambda: any("connected" in str(each) for each in daemon.logged("nats")))

    third, second = sorted(others, key=visits)
    third.process.send_signal(signal.SIGSTOP)  # so that the second still lists it
    second.close()
    third.close()
    second.start()
    assert eventually(lambda: visits(second))


def test_one_login_serves_for_all_the_urls(configure, stack, start_daemon):
    nats = configure(with_permissions(""))
    dead = stack.enter_context(socket.socket())
    dead.bind(("127.0.0.1", 0))
    urls = f"fleet:s3cret@127.0.0.1:{dead.getsockname()[1]}, {nats.url}"
    assert becomes_ready(start_daemon("--nats", urls))


@pytest.mark.parametrize("urls", [",", "nats://127.0.0.1:port", "tls://a:s3cret@127.0.0.1:99999"])
def test_what_is_no_url_stops_the_start(urls):
    refusal = run("--nats", urls)
    assert (refusal.returncode, "HOST:PORT" in refusal.stderr) == (1, True)
    assert "s3cret" not in refusal.stderr


# ---- TLS ----


@pytest.fixture
def certificate(tmp_path):
    return make_certificate(tmp_path / "server")


def with_tls(certificate):
    return f'tls {{cert_file: "{certificate[0]}", key_file: "{certificate[1]}"}}'


def test_tls_is_used_with_a_server_that_also_allows_plain_text(
    configure, stack, start_daemon, certificate
):
    nats, sent = configure(f"{with_tls(certificate)}\nallow_non_tls: true"), []
    relay = stack.enter_context(closing(Relay(nats, lambda data: sent.append(data) or data)))
    daemon = start_daemon("--nats", relay.url, "--nats-ca", certificate[0], "--role", "worker")
    assert start_daemon("--nats", nats.url, "--role", "api").plan(seeded(LARGE))["solved"]
    assert daemon.metric("mabrrt_scenes_built_total") == 1
    assert b"CONNECT" not in b"".join(sent) and b"mabrrt" not in b"".join(sent)


def test_tls_works_with_a_server_that_wants_the_handshake_first(
    configure, stack, start_daemon, certificate
):
    front = stack.enter_context(closing(TlsFirst(configure(""), *certificate)))
    url = front.url.replace("nats:", "tls:")
    assert "NOT trusted" in run("--nats", url).stderr
    daemon = start_daemon("--nats", url, SSL_CERT_FILE=str(certificate[0]))
    assert daemon.plan(seeded(DETOUR))["solved"]

    front.is_cut = True
    assert eventually(lambda: "cannot be reached" in daemon.get("/readyz").text)
    front.is_cut = False
    assert daemon.plan(seeded(DETOUR))["solved"]


@pytest.mark.parametrize("urls", ["tls://{0}", "nats+tls://{0}", "nats://{0},TLS://{0}"])
def test_a_server_without_tls_gets_nothing_in_plain_text(configure, stack, urls):
    sent = []
    relay = stack.enter_context(closing(Relay(configure(""), lambda d: sent.append(d) or d)))
    refusal = run("--nats", urls.format(as_user(relay).removeprefix("nats://")))
    assert (refusal.returncode, "offers no TLS" in refusal.stderr) == (1, True)
    assert b"s3cret" not in b"".join(sent)


def test_tls_stays_once_a_server_has_required_it(configure, start_daemon, tmp_path, certificate):
    nats = configure(with_tls(certificate), "--trace")
    daemon = start_daemon("--nats", nats.url, "--role", "api", SSL_CERT_FILE=str(certificate[0]))
    assert becomes_ready(daemon) and visits(nats)
    (tmp_path / "nats.conf").write_text("")
    nats.close()
    nats.start()
    assert eventually(lambda: visits(nats) or "offers no TLS" in daemon.get("/readyz").text)
    assert not visits(nats)


def test_a_clients_certificate_does_not_pass_for_a_servers(configure, tmp_path):
    certificate = make_certificate(tmp_path / "client", purpose="clientAuth")
    refusal = run("--nats", configure(with_tls(certificate)).url, "--nats-ca", certificate[0])
    assert (refusal.returncode, "purpose" in refusal.stderr) == (1, True)


def test_another_program_cannot_use_the_daemons_tls(configure, start_daemon, tmp_path, certificate):
    nats, has_spoken = configure(with_tls(certificate), "--trace"), tmp_path / "has spoken"
    stranger = preloading("stranger.c", tmp_path) | {"STRANGER_FLAG": str(has_spoken)}
    daemon = start_daemon("--nats", nats.url, "--nats-ca", certificate[0], **stranger)
    assert has_spoken.exists()
    assert eventually(lambda: visits(nats))
    assert '"mabrrtd stranger"' not in nats.log()
    assert becomes_ready(daemon)


# ---- No client library ----


@pytest.mark.large
def test_a_daemon_that_was_built_without_the_library_says_so(configure):
    binary = BINARY.with_name("mabrrtd-without-nats")
    assert b"libnats.so" not in binary.read_bytes()
    flags = ["--listen", "127.0.0.1:0", "--data", "none", "--nats", configure("").url]
    refusal = subprocess.run(
        [binary, *flags], env=environment(), capture_output=True, text=True, timeout=PATIENCE
    )
    assert (refusal.returncode, "built without it" in refusal.stderr) == (1, True)
