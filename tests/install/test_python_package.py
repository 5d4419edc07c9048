"""The client alone, installed by pip into a new environment: from a wheel, and from a git URL."""

import json
import shutil
import sys
import zipfile

import pytest

from tests.install.offline_pip import BARE_PYTHON, CLIENT, offline_pip
from tests.install.outside import attempt, run
from tests.install.uses import PILLAR

PIP = [sys.executable, "-m", "pip"]
SCRIPT = """
import json, mabrrt
result = mabrrt.Client().plan("pillar.json", iterations=2000, workers=1, seed=7)
print(json.dumps([mabrrt.__file__, result.edges]))
"""


@pytest.fixture(scope="module")
def variables(tmp_path_factory):
    return offline_pip(tmp_path_factory.mktemp("pip") / "packages")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory, variables):
    folder = tmp_path_factory.mktemp("wheel")
    run([*PIP, "wheel", "--no-deps", CLIENT], folder, **variables)
    [path] = folder.glob("mabrrt-*-py3-none-any.whl")
    return path


@pytest.fixture
def git_url(tmp_path):
    """Of a repository with the client as it is now, committed or not, less what git ignores."""
    repository = tmp_path / "repository"
    shutil.copytree(CLIENT, repository / "clients/python")
    shutil.copy(CLIENT / "../../.gitignore", repository)
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], ["commit", "--message", "The client"]):
        run([*git, *words], repository, HOME=tmp_path)
    return f"git+{repository.as_uri()}#subdirectory=clients/python"


def test_the_wheel_holds_every_file_of_the_package_and_its_licence(wheel):
    source = CLIENT / "src"
    files = [path for path in source.rglob("*") if path.is_file() and path.suffix != ".pyc"]
    names = zipfile.ZipFile(wheel).namelist()
    packed = {name for name in names if ".dist-info/" not in name}
    assert packed == {str(path.relative_to(source)) for path in files} > {"mabrrt/py.typed"}
    assert any(name.endswith("/LICENSE") for name in names)


@pytest.mark.parametrize("source", ["wheel", "git_url"])
def test_the_library_and_the_command_plan(request, source, tmp_path, variables, url, pillar_path):
    python, command = tmp_path / "venv/bin/python", tmp_path / "venv/bin/mabrrt"
    run([BARE_PYTHON, "-m", "venv", "--without-pip", tmp_path / "venv"])
    run([*PIP, "--python", python, "install", request.getfixturevalue(source)], **variables)
    (tmp_path / "pillar.json").write_text(json.dumps(PILLAR))

    served = variables | {"MABRRT_URL": url}
    module, best = json.loads(run([python, "-c", SCRIPT], tmp_path, **served))
    assert module.startswith(str(tmp_path / "venv"))
    assert best["controls"] == pillar_path["controls"]

    options = ["--iterations=2000", "--workers=1", "--seed=7", "--json"]
    output = run([command, "plan", "pillar.json", *options], tmp_path, **served)
    assert json.loads(output)["best"] == best

    alone = variables | {"PATH": command.parent}
    refusal = attempt([command, "plan", "pillar.json"], tmp_path, **alone)
    assert refusal.returncode == 3 and "is the client alone" in refusal.stderr
    refusal = attempt([python, "-c", "import mabrrt; mabrrt.plan({})"], tmp_path, **alone)
    assert "NoServer: this install of mabrrt is the client alone" in refusal.stderr
