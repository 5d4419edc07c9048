"""The client with its daemon, installed by pip: from `make wheel`, a folder and a git URL."""

import base64
import csv
import hashlib
import json
import platform
import re
import shutil
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest
from packaging.metadata import Metadata

from tests.install.offline_pip import BARE_PYTHON, offline_pip
from tests.install.outside import BUILD, REPOSITORY, attempt, make, run, serve
from tests.install.uses import PILLAR, plan

PIP = [sys.executable, "-m", "pip"]
SCRIPT = """
import json, mabrrt
result = mabrrt.plan("pillar.json", iterations=2000, workers=1, seed=7)
result.save("pillar.svg")
print(json.dumps([mabrrt.__file__, result.edges]))
"""

# Copies each object from the build under test, and leaves all other work to the compiler.
QUICK_COMPILER = """#!/bin/sh
for target; do :; done
case "$*" in *" -c "*" -o build/obj/"*) exec cp "{build}/${{target#build/}}" "$target";; esac
exec cc "$@"
"""

# Every Linux that can run pip has these.
SYSTEM_LIBRARIES = {"libc.so.6", "libm.so.6", "libz.so.1"}


@pytest.fixture(scope="module")
def variables(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pip")
    (folder / "cc").write_text(QUICK_COMPILER.format(build=BUILD))
    (folder / "cc").chmod(0o755)
    return offline_pip(folder / "packages") | {"CC": folder / "cc"}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheels")
    run(make("wheel", f"WHEELS={folder}"))
    [path] = folder.iterdir()
    return path


@pytest.fixture(scope="module")
def sources(tmp_path_factory, variables):
    """The source distribution, unpacked: the tree as it is now, committed or not."""
    folder = tmp_path_factory.mktemp("sources")
    script = "import sys; sys.path[:0] = ['packaging/wheel']; import backend; "
    script += "print(backend.build_sdist(sys.argv[1]))"
    name = run([BARE_PYTHON, "-c", script, folder], REPOSITORY, **variables).strip()
    with tarfile.open(folder / name) as archive:
        archive.extractall(folder)
    return folder / name.removesuffix(".tar.gz")


@pytest.fixture
def git_url(sources, tmp_path):
    repository = tmp_path / "repository"
    shutil.copytree(sources, repository, ignore=shutil.ignore_patterns("build"))
    shutil.copy(REPOSITORY / ".gitignore", repository)
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], ["commit", "--message", "The sources"]):
        run([*git, *words], repository, HOME=tmp_path)
    return f"git+{repository.as_uri()}"


@pytest.fixture
def venv(tmp_path):
    run([BARE_PYTHON, "-m", "venv", "--without-pip", tmp_path / "a venv"])
    return tmp_path / "a venv"


def pip_install(venv, source):
    return [*PIP, "--python", venv / "bin/python", "install", source]


@pytest.mark.parametrize("source", ["wheel", "sources", "git_url"])
def test_it_plans_with_no_other_daemon(request, source, venv, tmp_path, variables, pillar_path):
    run(pip_install(venv, request.getfixturevalue(source)), **variables)
    (tmp_path / "pillar.json").write_text(json.dumps(PILLAR))
    python, alone = venv / "bin/python", variables | {"PATH": tmp_path / "nothing"}

    module, best = json.loads(run([python, "-c", SCRIPT], tmp_path, **alone))
    assert module.startswith(str(venv))
    assert best["controls"] == pillar_path["controls"]

    options = ["--iterations=2000", "--workers=1", "--seed=7", "--json"]
    output = run([venv / "bin/mabrrt", "plan", "pillar.json", *options], tmp_path, **alone)
    assert json.loads(output)["best"] == best

    with serve([venv / "bin/mabrrtd", "--threads", "1"], **alone) as url:
        assert plan(url) == pillar_path


def test_auditwheel_confirms_the_wheels_tag(wheel):
    tags = wheel.stem.split("-py3-none-")[1].split(".")
    verdict = " ".join(run([sys.executable, "-m", "auditwheel", "show", wheel]).split())
    confirmed = re.search(r'consistent with the following platform tag: "(manylinux\w+)"', verdict)
    assert confirmed and confirmed[1] in tags, verdict
    if platform.libc_ver() == ("glibc", "2.36"):  # Debian 12's wheel is promised for Ubuntu 22.04.
        assert int(confirmed[1].split("_")[2]) <= 35


def test_the_wheel_brings_each_library_with_its_notices(wheel, tmp_path):
    zipfile.ZipFile(wheel).extractall(tmp_path)
    (tmp_path / "mabrrt/bin/mabrrtd").chmod(0o755)
    linked = re.findall(r"(\S+) => (\S+)", run(["ldd", tmp_path / "mabrrt/bin/mabrrtd"]))
    brought = {name for name, path in linked if path.startswith(str(tmp_path))}
    assert {name for name, _ in linked} - brought <= SYSTEM_LIBRARIES

    [licences] = tmp_path.glob("*.dist-info/licenses")
    rows = re.findall(r"(?m)^(lib\S+) (\S+) \S+=\S+$", (licences / "NOTICE").read_text())
    assert {library for library, _ in rows} == brought | {"libexpat.a"}
    for _, package in rows:
        notice = (licences / "libraries" / package).read_text()
        assert "copyright" in notice.lower()
        for name in re.findall(r"/usr/share/(common-licenses/[\w.-]*\w)", notice):
            assert (licences / name).exists() or not Path("/usr/share", name).exists()

    metadata = Metadata.from_email(licences.with_name("METADATA").read_bytes())
    files = {str(path.relative_to(licences)) for path in licences.rglob("*") if path.is_file()}
    assert set(metadata.license_files) == files


def test_the_wheels_record_is_true(wheel):
    archive = zipfile.ZipFile(wheel)
    [record] = [name for name in archive.namelist() if name.endswith("/RECORD")]
    rows = {name: rest for name, *rest in csv.reader(archive.read(record).decode().splitlines())}
    assert sorted(rows) == sorted(archive.namelist())
    for name in rows.keys() - {record}:
        content = archive.read(name)
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
        assert rows[name] == [f"sha256={digest}", str(len(content))]


def test_pip_names_a_missing_compiler_or_library(sources, venv, tmp_path, variables):
    refusal = attempt(pip_install(venv, sources), **variables | {"CC": "no-such-compiler"})
    assert refusal.returncode and "sudo apt-get install gcc " in refusal.stdout + refusal.stderr

    (tmp_path / "jansson.h").write_text("#error as if it were absent\n")
    refusal = attempt(pip_install(venv, sources), **variables, CPPFLAGS=f"-I{tmp_path}")
    assert "sudo apt-get install libjansson-dev\n" in refusal.stdout + refusal.stderr
