"""Builds perm-batch into the wheel, as a script, so that pip puts it on the PATH.

PERMOPT_PREBUILT names a binary to pack, in place of running Go. PERMOPT_VERSION overrides the file VERSION.
GOOS and GOARCH choose another platform.
"""

import atexit
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urljoin

from setuptools import Command, setup
from setuptools import __version__ as setuptools_version
from setuptools.errors import ExecError, PlatformError

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

# The binary is static, so it suits any C library. Go needs macOS 12.
PLATFORM_TAGS = {
    "linux/amd64": "manylinux2014_x86_64.manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}
DOCS = "https://github.com/permopt/permopt/blob/main/docs/"
GO_ARCHITECTURES = {"x86_64": "amd64", "amd64": "amd64", "aarch64": "arm64", "arm64": "arm64"}
SYSTEM = os.environ.get("GOOS") or platform.system().lower()
ARCHITECTURE = os.environ.get("GOARCH") or GO_ARCHITECTURES.get(platform.machine().lower(), "")
COMMAND = "perm-batch.exe" if SYSTEM == "windows" else "perm-batch"


def release_name():
    """Return the name that perm-batch gives as its version."""
    if Path("PKG-INFO").exists():  # in a source distribution, which may have been given another
        stated = re.search(r"^Version: (.*)$", Path("PKG-INFO").read_text(encoding="utf-8"), re.MULTILINE)[1]
    else:
        stated = Path("internal/system/release/VERSION").read_text(encoding="utf-8").strip()
    return os.environ.get("PERMOPT_VERSION") or f"v{stated}"


def licence():
    """Name the licence as this setuptools wants it. Those before 77 refuse what later ones ask of pyproject.toml."""
    field = "license_expression" if int(setuptools_version.split(".")[0]) >= 77 else "license"
    return {field: "BSD-3-Clause"}


def description():
    """Return the manual's page, with links that work outside the repository."""
    page = Path("docs/python.md").read_text(encoding="utf-8")
    return re.sub(r"\]\((?![a-z]+:|#)([^)]+)\)", lambda link: f"]({urljoin(DOCS, link[1])})", page)


def python_version(name):
    """Put a name in the form of PEP 440: v1.2.0-rc.1 is 1.2.0rc1, and v1.2.0-4-g1f2e is 1.2.0+4.g1f2e."""
    found = re.fullmatch(r"v?(\d+(?:\.\d+)+)(?:-?(a|alpha|b|beta|rc)\.?(\d+))?(.*)", name)
    public, local = ("".join(filter(None, found.groups()[:3])), found[4]) if found else ("0.0.0", name)
    local = ".".join(re.findall(r"[0-9A-Za-z]+", local))
    return f"{public}+{local}" if local else public


class BuildCommand(Command):
    """Takes the place of build_scripts."""

    user_options = []

    def initialize_options(self):
        self.build_dir = self.executable = self.force = None

    def finalize_options(self):
        self.set_undefined_options("build", ("build_scripts", "build_dir"))

    def get_source_files(self):
        return []

    def run(self):
        target = Path(self.build_dir, COMMAND).absolute()
        target.parent.mkdir(parents=True, exist_ok=True)
        if prebuilt := os.environ.get("PERMOPT_PREBUILT"):
            shutil.copy(prebuilt, target)
            return
        if not shutil.which("go"):
            raise PlatformError("building permopt from source needs Go on the PATH; a wheel does not")
        flags = f"-s -w -X github.com/permopt/permopt/internal/system/release.name={release_name()}"
        environment = dict(os.environ, CGO_ENABLED="0", GOOS=SYSTEM, GOARCH=ARCHITECTURE)
        build = ["go", "build", "-buildvcs=false", "-ldflags", flags, "-o", str(target), "./cmd/perm-batch"]
        if subprocess.run(build, env=environment, stdout=sys.stderr).returncode != 0:
            raise ExecError("go build failed")


class BuildWheel(bdist_wheel):
    """Tags the wheel for one platform, and for any Python."""

    def finalize_options(self):
        # Here, since older releases of setuptools overwrite what setup() is told of these files.
        self.distribution.metadata.license_files = sorted(path.name for path in Path().glob("*LICENSE*"))
        super().finalize_options()

    def get_tag(self):
        self.plat_name_supplied = True  # Any platform that has no wheels of ours keeps setuptools' own tag.
        return "py3", "none", PLATFORM_TAGS.get(f"{SYSTEM}/{ARCHITECTURE}") or super().get_tag()[2]


# Outside the source tree, where the binary of an earlier build for another platform would be packed too.
scratch = tempfile.mkdtemp(prefix="permopt-build-")
atexit.register(shutil.rmtree, scratch, ignore_errors=True)
setup(
    version=python_version(release_name()),
    long_description=description(),
    long_description_content_type="text/markdown",
    **licence(),
    scripts=[COMMAND],
    cmdclass={"build_scripts": BuildCommand, "bdist_wheel": BuildWheel},
    options={"build": {"build_base": scratch}},
)
