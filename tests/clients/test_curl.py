"""The scripts in clients/curl."""

import json
import subprocess
from pathlib import Path

import mabrrt
import pytest
import yaml
from contract import REPOSITORY
from problems import ENDLESS, PILLAR, QUICK, WALLED, saved
from proxy import answer


def script(name: str, *words: str) -> subprocess.CompletedProcess[str]:
    command = [REPOSITORY / f"clients/curl/{name}.sh", *words]
    return subprocess.run(command, capture_output=True, text=True)


def submit(file: str, options: dict) -> str:
    return script("submit", file, *(f"{k}={v}" for k, v in options.items())).stdout.strip()


def test_submit_stream_and_download_with_a_token(guarded, monkeypatch):
    monkeypatch.setenv("MABRRT_TOKEN", guarded)
    Path("my problem.yaml").write_text(yaml.safe_dump(PILLAR))
    id = submit("my problem.yaml", QUICK)
    streamed = script("stream", id)
    result = mabrrt.Client().job(id).wait()
    *falling, last = streamed.stdout.splitlines()
    assert streamed.returncode == 0 and float(last.removeprefix("solved: cost ")) == result.cost
    assert [float(line.split()[1]) for line in falling] == [e.cost for e in result.improvements]

    Path("path.csv").write_text(script("download", id).stdout)
    assert mabrrt.Client().check(PILLAR, "path.csv")
    assert json.loads(script("download", id, "json").stdout) == result.edges
    assert script("download", id, "svg").stdout == result.svg()


def test_cancel(client):
    id = submit(saved("a.json", PILLAR), ENDLESS)
    assert json.loads(script("cancel", id).stdout)["id"] == id
    assert client.job(id).wait().status == "cancelled"


def test_a_stream_fails_without_a_solution_or_without_its_end(proxy, monkeypatch):
    monkeypatch.setenv("MABRRT_URL", proxy.url)
    id = submit(saved("w.json", WALLED), QUICK)
    ended = script("stream", id)
    assert (ended.returncode, ended.stderr) == (1, "unsolved\n")
    proxy.on("events", answer(200, ":\n\n", "text/event-stream"))
    ended = script("stream", id)
    assert ended.returncode == 1 and "closed before" in ended.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["submit", "bad.json"], "/start"),
        (["submit", "absent.json"], "absent.json"),
        (["submit"], "Usage: submit.sh FILE"),
        (["stream", "--help"], "Usage: stream.sh JOB"),
        (["cancel", ""], "Usage: cancel.sh JOB"),
        (["submit", "bad.json", "--seconds", "1"], 'did you mean "seconds"'),
        (["submit", "bad.json", "time limit=1"], '"time limit"'),
        (["stream", "0" * 32], "no job"),
        (["cancel", "0" * 32], "no job"),
        (["download", "0" * 32], "no job"),
    ],
)
def test_errors_go_to_standard_error(api, words, message):
    saved("bad.json", PILLAR | {"start": [2, 1]})
    ended = script(*words)
    assert ended.returncode != 0 and ended.stdout == "" and message in ended.stderr


def test_a_link_to_a_script_works_and_a_plus_stays_one(client):
    Path("submit").symlink_to(REPOSITORY / "clients/curl/submit.sh")
    words = ["./submit", saved("a.json", PILLAR), "iterations=1e+2"]
    id = subprocess.check_output(words, text=True).strip()
    assert client.job(id).wait().job["budget"] == {"iterations": 100}


def test_tls_with_a_certificate_of_ones_own(api, start_daemon, monkeypatch):
    make = "openssl req -x509 -newkey ed25519 -nodes -keyout key.pem -out cert.pem -subj /CN=test"
    subprocess.run([*make.split(), "-addext", "subjectAltName=IP:127.0.0.1"], check=True)
    url = start_daemon("--tls-cert", "cert.pem", "--tls-key", "key.pem").url
    monkeypatch.setenv("MABRRT_URL", url)
    monkeypatch.setenv("MABRRT_CA_FILE", "cert.pem")
    assert submit(saved("a.json", PILLAR), QUICK) == mabrrt.Client().jobs()[0].id

    with pytest.raises(mabrrt.NoServer, match=r"write https://$"):
        mabrrt.Client(url.replace("https", "http"), retry_seconds=0).jobs()
    with pytest.raises(mabrrt.NoServer, match=r"write http://$"):
        mabrrt.Client(api.url.replace("http", "https")).jobs()
