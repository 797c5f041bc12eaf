"""The package's exceptions and warnings."""

from __future__ import annotations

import re
import sys
import warnings

# Quoted text is the user's. Outside it, a flag of the command may have a value: false, none, columns or a format.
_QUOTE_OR_FLAG = re.compile(
    r'"(?:[^"\\]|\\.)*"|(?<= )--(?P<name>[a-z]+(?:-[a-z]+)*)(?P<value>=false| none\b| \w+(?:,\w+)+|(?<=format) \w+)?'
)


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


def with_keywords(message: str) -> str:
    """Put the worker's advice in Python's terms: --labels none becomes labels="none"."""
    def keyword(found: re.Match[str]) -> str:
        name, value = found["name"], found["value"]
        if name is None:
            return found[0]
        stated = "" if value is None else "False" if value == "=false" else f'"{value.strip()}"'
        return f"{name.replace('-', '_')}={stated}"

    return _QUOTE_OR_FLAG.sub(keyword, message)


def warn(message: str, category: type[Warning] = PermoptWarning) -> None:
    """Warn at the line that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
