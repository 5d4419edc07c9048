"""Schemathesis writes requests from /openapi.json, and holds every reply to it.

`make conformance` is the long form. It passes its flags in SCHEMATHESIS_FLAGS.
"""

import json
import os
import re
import subprocess
import sys

from contract import REPOSITORY, SPECIFICATION
from harness import environment
from lessons import Stored

SETTINGS = REPOSITORY / "tests/conformance"

# The phase "coverage" takes minutes over the schema of a problem.
SHORT_FORM = "--seed 1 --max-examples 5 --phases examples,fuzzing --no-shrink"


def test_no_request_gets_a_5xx_or_a_reply_outside_the_specification(start_daemon, tmp_path):
    daemon = start_daemon("--threads", "1", "--max-seconds", "0.02", "--data", tmp_path / "data")
    command = [sys.executable, "-m", "schemathesis.cli"]
    command += ["--config-file", SETTINGS / "schemathesis.toml"]
    command += ["run", f"{daemon.url}/openapi.json", "--url", daemon.url]
    command += os.environ.get("SCHEMATHESIS_FLAGS", SHORT_FORM).split()
    stored = Stored(daemon)
    job = stored.plan(start=[0.9, 0.5])
    execution = stored.report({"job": job["id"], "times": [0, 1], "states": [[0.9, 0.5]] * 2})
    ids = {"problems": stored.id, "jobs": job["id"], "executions": execution["id"]}
    variables = environment(
        SCHEMATHESIS_HOOKS=str(SETTINGS / "hooks.py"),
        CONFORMANCE_IDS=json.dumps(ids | {"examples": "scenario-a"}),
        no_proxy="127.0.0.1",
    )
    assert subprocess.run(command, cwd=tmp_path, env=variables).returncode == 0

    daemon.stop()
    requests = daemon.logged("request")
    assert max(request["status"] for request in requests) < 500
    for template in SPECIFICATION["paths"]:
        pattern = re.sub(r"{\w+}", "[^/]+", template)
        statuses = {each["status"] for each in requests if re.fullmatch(pattern, each["path"])}
        assert statuses, template
        print(f"{template}: {sorted(statuses)}")
    assert any(request["status"] == 202 for request in requests)
    assert any(request["path"] == f"{stored.path}/executions" for request in requests)
