"""The snippets of docs/python.md run, with their budgets in seconds turned into work."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from contract import REPOSITORY
from PIL import Image
from problems import REQUEST, SCENE, SRDF, TURRET_URDF

PAGE = (REPOSITORY / "docs/python.md").read_text()


@pytest.fixture(autouse=True)
def the_readers_files(api):
    files = {"panda.urdf": TURRET_URDF, "panda.srdf": SRDF, "scene.yaml": SCENE}
    files["request.yaml"] = REQUEST
    files["map.yaml"] = "image: map.pgm\nresolution: 0.5\norigin: [-1, -1, 0]\n"
    for name, text in files.items():
        Path(name).write_text(text)
    Image.new("L", (8, 8), 254).save("map.pgm")
    for folder in "api", "clients":
        Path(folder).symlink_to(REPOSITORY / folder)


def snippets(language: str) -> str:
    return "".join(re.findall(rf"```{language}\n(?!pip )(.*?)```", PAGE, re.DOTALL))


def test_the_python():
    names = {}
    exec(re.sub(r"seconds=[\d.]+", "iterations=300, seed=1", snippets("python")), names)
    assert [result.solved for result in names["results"]] == [True, True]
    assert names["arm"]["moveit"] and names["rover"]["world"]["grid"]


def test_the_commands():
    script = re.sub(r"--seconds [\d.]+", "--iterations 300 --seed 1", snippets("sh"))
    script = re.sub(r"seconds=[\d.]+", "iterations=300", script)
    command = f'mabrrt() {{ "{sys.executable}" -m mabrrt "$@"; }}\n'
    subprocess.run(["bash", "-euc", command + script], check=True)
    assert Image.open("path.png").format == "PNG"
    assert Path("path.yaml").read_text().startswith("joint_names: [turn, slide]")
    assert Path("path.csv").read_text().startswith("time,x,y,")
