"""`make install` and `make uninstall`: the files, the daemon, its manual page and its unit."""

import os
import re
import shlex

import pytest

from tests.install.outside import attempt, files_under, make, run, serve
from tests.install.uses import pkg_config, plan, read_service

FILES = {
    "bin/mabrrtd": "755",
    "include/mabrrt.h": "644",
    "include/mabrrt_plugin.h": "644",
    "lib/libmabrrt.a": "644",
    "lib/libmabrrt.so": "libmabrrt.so.1",
    "lib/libmabrrt.so.1": "644",
    "lib/pkgconfig/mabrrt.pc": "644",
    "lib/systemd/system/mabrrt.service": "644",
    "share/doc/mabrrt/LICENSE": "644",
    "share/doc/mabrrt/examples/plan.c": "644",
    "share/man/man1/mabrrtd.1": "644",
}


def test_everyone_can_read_what_is_installed(prefix):
    assert files_under(prefix) == FILES
    assert {path.stat().st_mode & 0o777 for path in prefix.rglob("*/")} == {0o755}


def test_destdir_stages_a_tree_that_names_only_the_prefix(tmp_path):
    stage, prefix = tmp_path / "the stage", tmp_path / "prefix"
    # Packaging tools pass INSTALL. The cache of libraries is not a staged tree's business.
    run(make("install", f"DESTDIR={stage}", f"PREFIX={prefix}", "INSTALL=false", "LDCONFIG=false"))
    staged = stage / prefix.relative_to("/")
    assert not prefix.exists()
    assert files_under(staged) == FILES
    assert not [name for name in FILES if bytes(stage) in (staged / name).read_bytes()]
    assert pkg_config(staged / "lib", "--cflags") == [f"-I{prefix}/include"]


def test_each_folder_can_be_moved_and_uninstall_takes_only_what_is_ours(tmp_path):
    names = ["BINDIR", "LIBDIR", "INCLUDEDIR", "MANDIR", "DOCDIR", "UNITDIR"]
    settings = [f"DESTDIR={tmp_path}", *(f"{name}=/my {name}" for name in names)]
    run(make("install", *settings))
    assert {path.name for path in tmp_path.iterdir()} == {f"my {name}" for name in names}
    assert pkg_config(tmp_path / "my LIBDIR", "--libs") == ["-L/my LIBDIR", "-lmabrrt"]

    (tmp_path / "my LIBDIR/libother.so").touch()
    for _ in range(2):
        run(make("uninstall", *settings))
        assert list(files_under(tmp_path)) == ["my LIBDIR/libother.so"]
    assert not (tmp_path / "my DOCDIR").exists()


@pytest.mark.parametrize("target", ["install", "uninstall"])
def test_only_root_updates_the_cache_of_libraries(tmp_path, target):
    mark = tmp_path / "updated"
    run(make(target, f"PREFIX={tmp_path}", f"LDCONFIG=touch {mark}"))
    assert mark.exists() == (os.getuid() == 0)


@pytest.mark.parametrize("target", ["install", "uninstall"])
@pytest.mark.parametrize("relative", ["local", "~/.local"])
def test_a_relative_prefix_is_refused(tmp_path, target, relative):
    result = attempt(make(target, f"DESTDIR={tmp_path}/", f"PREFIX={relative}"))
    assert result.returncode != 0 and "must be absolute" in result.stderr
    assert not list(tmp_path.iterdir())


def test_the_manual_page_has_each_flag_as_help_describes_it(prefix):
    daemon, page = prefix / "bin/mabrrtd", prefix / "share/man/man1/mabrrtd.1"
    flags = re.findall(r"^  (--\S+(?: \S+)?)  +(.+)", run([daemon, "--help"]), re.MULTILINE)
    assert len(flags) == run([daemon, "--help"]).count("\n  --") > 20

    # As roff, in which an entry is ".TP", its tag and its text, once fonts and escapes are gone.
    text = re.sub(r"\\f[BIRP]|\\[,/&]|\\(?=-)", "", page.read_text())
    assert [flag for flag, meaning in flags if f".TP\n{flag}\n{meaning}\n" not in text] == []
    assert f'"{run([daemon, "--version"]).strip()}"' in text


def test_the_unit_starts_a_daemon_that_plans_and_keeps_its_jobs(prefix, tmp_path, pillar_path):
    service = read_service(prefix / "lib/systemd/system/mabrrt.service")
    command = shlex.split(service["ExecStart"])
    assert command == [str(prefix / "bin/mabrrtd")], "a flag would win over the operator's variable"
    assert service["OOMPolicy"] == "continue", "or a greedy plug-in would stop the whole service"

    # With a dynamic user, systemd makes the state's folder a link.
    (tmp_path / "private").mkdir()
    (tmp_path / service["StateDirectory"]).symlink_to("private")
    name, value = service["Environment"].replace("%S", str(tmp_path)).split("=")
    with serve(command, **{name: value}) as url:
        assert plan(url) == pillar_path
    assert (tmp_path / "private/mabrrt.sqlite").exists()
