"""The package's exceptions and warnings."""

from __future__ import annotations

import sys
import warnings


class Error(Exception):
    """The base of this package's exceptions. In solve_many, index is the position of the job that failed.

    Example:
        >>> [error.index for error in permopt.solve_many(["missing.dat"], return_exceptions=True)]
        [0]
    """

    __module__ = "permopt"
    index: int | None = None


class InputError(Error, ValueError):
    """The problem or a setting is at fault. The message names the place and the cause.

    Example:
        >>> permopt.bandwidth([[0, 1], [1]])
        Traceback (most recent call last):
        permopt.InputError: a: the rows differ in length
    """

    __module__ = "permopt"


class WorkerError(Error, RuntimeError):
    """The worker process failed, or could not be started. The next call gets a new one.

    Example:
        >>> issubclass(permopt.WorkerError, RuntimeError)
        True
    """

    __module__ = "permopt"


class PermoptWarning(UserWarning):
    """Something was assumed, skipped or left undone.

    Example:
        >>> import warnings
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("ignore", permopt.PermoptWarning)
        ...     result = permopt.solve([[1]], [[1]], iterations=5)
        >>> "ignores iterations" in result.warnings[0]
        True
    """

    __module__ = "permopt"


def warn(message: str, category: type[Warning] = PermoptWarning) -> None:
    """Warn at the line that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
