"""Finds what was installed with the package."""

from __future__ import annotations

import functools
import os
import shutil
from pathlib import Path
from typing import TYPE_CHECKING

from ._errors import WorkerError

if TYPE_CHECKING:
    from importlib.metadata import Distribution

_COMMAND = "perm-batch.exe" if os.name == "nt" else "perm-batch"
_SITE = Path(__file__).absolute().parent.parent


def executable() -> str:
    """Return the path of the perm-batch that serves the calls.

    It is the value of PERMOPT_BINARY, or else the one that came with the package, or else the first on the PATH.

    Example:
        >>> import subprocess
        >>> subprocess.check_output([permopt.executable(), "version"], text=True).split()[0]
        'perm-batch'
    """
    path = os.environ.get("PERMOPT_BINARY") or _installed_command() or shutil.which(_COMMAND)
    if path is None:
        raise WorkerError("perm-batch was not found: install the package with pip, or set PERMOPT_BINARY to its path")
    return os.path.abspath(path)


def installed_version() -> str:
    """Return the version of the package, which a bare source tree lacks."""
    return next((found.version for found in _distributions()), "0+unknown")


def _distributions() -> list[Distribution]:
    """List the installation beside this code first. That of an editable install is elsewhere."""
    from importlib.metadata import distributions

    return [*distributions(name="permopt", path=[str(_SITE)]), *distributions(name="permopt")]


@functools.lru_cache(maxsize=None)
def _installed_command() -> str | None:
    # pip's --target moves the scripts to bin, without telling the record.
    paths = [_SITE / "bin" / _COMMAND]
    for found in _distributions():
        paths += [Path(str(file.locate())) for file in found.files or () if file.name == _COMMAND]
    return next((str(path.resolve()) for path in paths if path.is_file()), None)
