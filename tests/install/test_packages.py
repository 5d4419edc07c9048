"""scripts/install.sh on a release that lacks one of Debian 12's packages. Its apt is a stand-in."""

import shutil

import pytest
from outside import REPOSITORY, attempt


@pytest.mark.parametrize("brought", ["curl jq", "curl"])
def test_a_package_that_apt_lacks_matters_only_if_no_other_brings_its_files(tmp_path, brought):
    for name in ("bash", "dirname", "echo", "env", "ln", "xargs"):
        (tmp_path / name).symlink_to(shutil.which(name))
    stand_ins = {
        "sudo": 'exec "$@"',
        "apt-cache": '[ "$2" = curl ] && echo "  Candidate: 7.8" || echo "  Candidate: (none)"',
        "apt-get": f"""case "$*" in
          *jq*) exit 100 ;;
          *install*) for name in {brought}; do ln -s echo "$PATH/$name"; done ;;
        esac""",
    }
    for name, script in stand_ins.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)

    result = attempt([REPOSITORY / "scripts/install.sh", "demo"], PATH=tmp_path)
    assert (tmp_path / "curl").exists()
    if "jq" in brought:
        assert result.returncode == 0, result.stderr
    else:
        assert result.returncode == 1 and "another way: jq\n" in result.stderr
