"""Installing, offline and with the setuptools that is there."""

import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

import permopt

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="knows the layout of Linux's environments")

OFFLINE = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation"]
# Nothing is on the PATH, and NumPy is the only library.
USE = """
import sys
sys.modules.update(scipy=None, pandas=None, networkx=None)
import permopt
print(permopt.__version__, permopt.executable(), permopt.quadratic_assignment([[2]], [[3]], options={"P0": [[1]]}).fun)
"""


def run(*command, folder=None, **variables):
    environment = {k: v for k, v in os.environ.items() if k not in ("PERMOPT_BINARY", "PYTHONPATH")}
    done = subprocess.run(command, cwd=folder, env={**environment, **variables}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(root, tmp_path_factory):
    """A repository of its own, whose one commit holds the work tree's files with the version 1.2.0-rc.1."""
    if not (root / ".git").exists():
        pytest.skip("needs a git repository")
    copy = tmp_path_factory.mktemp("source")
    for name in run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", folder=root).split("\0"):
        if (root / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(root / name, copy / name)
    (copy / "internal/system/release/VERSION").write_text("1.2.0-rc.1\n")
    author = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
    for command in ["init"], ["add", "."], [*author, "commit", "-m", "Test"]:
        run("git", *command, folder=copy)
    return copy


def check_install(target, folder, **variables):
    run(sys.executable, "-m", "venv", "--without-pip", "--system-site-packages", folder)
    python = folder / "bin/python"
    run(python, "-m", "pip", "install", *OFFLINE, *target, **variables)
    assert run(python, "-c", USE, folder=folder, PATH="") == f"1.2.0rc1 {folder}/bin/perm-batch 6\n"
    return run(folder / "bin/perm-batch", "--version")


def test_from_a_git_url(source, tmp_path):
    assert "v1.2.0-rc.1" in check_install([f"git+{source.as_uri()}"], tmp_path)


@pytest.mark.parametrize("flags, folder", [([], "."), ([], "python"), (["--editable"], ".")])
def test_from_a_folder(source, tmp_path, flags, folder):
    check_install([*flags, source / folder], tmp_path, PERMOPT_PREBUILT=permopt.executable())


@pytest.fixture(scope="module")
def release(source, tmp_path_factory):
    """Run the release script for all six platforms, with a go whose every build is the binary under test."""
    tools = tmp_path_factory.mktemp("tools")
    (tools / "go").write_text(f"""#!/bin/sh
        [ "$1" = build ] || exec '{shutil.which("go")}' "$@"
        while [ "$1" != -o ]; do shift; done
        name=perm-batch; [ "$GOOS" != windows ] || name=perm-batch.exe
        if [ "$GOOS" = linux ]; then cp '{permopt.executable()}' "$2$name"; else echo "$GOOS $GOARCH" >"$2$name"; fi
    """)
    (tools / "go").chmod(0o755)
    run(source / "scripts/release.sh", PYTHON=sys.executable, PATH=f"{tools}:{os.environ['PATH']}")
    return source / "dist"


def test_the_release_has_a_wheel_for_each_platform(release):
    wheels = sorted(release.glob("permopt-1.2.0rc1-py3-none-*.whl"))
    assert [wheel.stem.split("-")[-1].split(".")[0] for wheel in wheels] == [
        "macosx_12_0_arm64", "macosx_12_0_x86_64", "manylinux2014_aarch64", "manylinux2014_x86_64",
        "win_amd64", "win_arm64",
    ]
    for wheel in wheels:
        with zipfile.ZipFile(wheel) as archive:
            names = [name.rpartition("/")[2] for name in archive.namelist()]
            metadata = archive.read("permopt-1.2.0rc1.dist-info/METADATA").decode()
        for line in "License(-Expression)?: BSD-3-Clause", "Author: ", "Project-URL: Source", "Requires-Python: ":
            assert re.search(f"^{line}", metadata, re.MULTILINE)
        assert "/blob/main/docs/jobs.md" in metadata and "](jobs.md" not in metadata
        assert [name for name in names if "perm-batch" in name] == ["perm-batch" + ".exe" * ("-win_" in wheel.name)]
        assert {"py.typed", "LICENSE", "THIRD-PARTY-LICENSES"} <= set(names)
        assert wheel.name in (release / "SHA256SUMS").read_text()


def test_from_a_wheel(release, tmp_path):
    check_install(["--find-links", release, "--pre", "permopt"], tmp_path / "environment")
    target = tmp_path / "target"
    run(sys.executable, "-m", "pip", "install", *OFFLINE, "--target", target, "-f", release, "--pre", "permopt")
    assert f"{target}/bin/perm-batch" in run(sys.executable, "-c", USE, PATH="", PYTHONPATH=str(target))
