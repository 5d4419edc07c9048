"""`make deb`. The package is unpacked into a temporary root, and never installed."""

import shlex

import pytest

from tests.install.outside import BUILD, dynamic_entries, files_under, make, run, serve
from tests.install.uses import pkg_config, plan, read_example_output, read_service


@pytest.fixture(scope="module")
def package():
    run(["sh", "-c", 'umask 077 && exec "$@"', "sh", *make("deb")])
    [path] = BUILD.glob("mabrrt_*.deb")
    return path


@pytest.fixture(scope="module")
def root(package, tmp_path_factory):
    """The package's files, and in DEBIAN its control files."""
    folder = tmp_path_factory.mktemp("root")
    run(["dpkg-deb", "--raw-extract", package, folder])
    return folder


@pytest.fixture(scope="module")
def libraries(root):
    return root / "usr/lib" / run(["dpkg-architecture", "--query", "DEB_HOST_MULTIARCH"]).strip()


def field(package, name):
    return run(["dpkg-deb", "--field", package, name]).strip()


def test_it_holds_what_make_install_gives_and_root_owns_it(package, root, prefix):
    def modes_by_name(files):
        return {name.split("/")[-1].removesuffix(".gz"): mode for name, mode in files.items()}

    installed = modes_by_name(files_under(prefix))
    installed["copyright"] = installed.pop("LICENSE")
    assert installed.items() <= modes_by_name(files_under(root)).items()
    entries = run(["dpkg-deb", "--contents", package]).splitlines()
    assert {entry.split()[1] for entry in entries} == {"root/root"}


def test_it_depends_on_the_packages_of_its_libraries_and_on_no_others(package, root, libraries):
    binaries = [root / "usr/bin/mabrrtd", libraries / "libmabrrt.so"]
    needed = {name for binary in binaries for name in dynamic_entries(binary, "NEEDED")}
    architecture = field(package, "Architecture")
    provided = []
    for entry in field(package, "Depends").split(","):
        files = run(["dpkg-query", "--listfiles", f"{entry.split()[0]}:{architecture}"])
        provided.append(needed & {path.split("/")[-1] for path in files.splitlines()})
    assert all(provided) and set().union(*provided) == needed


def test_its_unit_names_its_daemon_which_plans(package, root, pillar_path):
    [path] = shlex.split(read_service(root / "lib/systemd/system/mabrrt.service")["ExecStart"])
    daemon = root / path.lstrip("/")
    assert run([daemon, "--version"]) == f"mabrrtd {field(package, 'Version')}\n"
    with serve([daemon]) as url:
        assert plan(url) == pillar_path


def test_its_example_builds_and_plans(root, libraries, tmp_path, pillar_path):
    flags = pkg_config(libraries, "--cflags", "--libs", PKG_CONFIG_SYSROOT_DIR=root)
    run(["cc", root / "usr/share/doc/mabrrt/examples/plan.c", *flags], tmp_path)
    assert read_example_output(run([tmp_path / "a.out"], LD_LIBRARY_PATH=libraries)) == pillar_path


def test_it_registers_the_library_and_leaves_the_service_to_the_operator(root):
    assert "ldconfig" in (root / "DEBIAN/triggers").read_text()
    assert "stop 'mabrrt.service'" in (root / "DEBIAN/prerm").read_text()
    # debhelper enables the unit again only if it finds that the operator had.
    assert "debian-installed 'mabrrt.service'" in (root / "DEBIAN/postinst").read_text()
