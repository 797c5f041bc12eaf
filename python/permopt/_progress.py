"""Shows how a long call is going: through tqdm where it is installed, and else as a line that is rewritten."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from time import monotonic
from typing import Any

_QUIET_SECONDS = 2.0  # before progress appears unasked
_REFRESH_SECONDS = 0.2


def _is_watched() -> bool:
    """Report whether standard error is a terminal or the output of a notebook's cell."""
    if type(sys.stderr).__module__.startswith("ipykernel"):
        return True
    try:
        return bool(sys.stderr.isatty())
    except (AttributeError, ValueError):  # There is none, or it is closed.
        return False


class Progress:
    """The progress of one call. wanted is True, False, or None to show it where someone watches a long call."""

    def __init__(self, title: str, wanted: bool | None) -> None:
        self.enabled = _is_watched() if wanted is None else bool(wanted) and sys.stderr is not None
        self._title, self._asked = title, bool(wanted)
        self._started = monotonic()
        self._due = self._started + (0 if wanted else _QUIET_SECONDS)
        self._state: dict[str, Any] = {}
        self._display: _Bar | _Line | None = None

    def update(self, news: Mapping[str, Any]) -> None:
        """Take note of the best objective, a bound, the results so far, or the share from 0 to 1 that is done."""
        self._state.update(news)
        if self.enabled and monotonic() >= self._due:
            self._draw()

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, exception_type: object, *details: object) -> None:
        if exception_type is None:
            self._state["done"] = 1
        if self._display is not None or self.enabled and self._asked:
            self._draw().close()

    def _draw(self) -> _Bar | _Line:
        now = monotonic()
        self._due = now + _REFRESH_SECONDS
        if self._display is None:
            self._display = _open_display()
        facts = [f"{now - self._started:.0f} s"]
        for name in "results", "objective", "bound":
            value = self._state.get(name)
            if value is not None:
                facts.append(f"{name} {value:.8g}" if isinstance(value, float) else f"{name} {value}")
        self._display.show(f"{self._title}: {', '.join(facts)}", self._state.get("done"))
        return self._display


def _open_display() -> _Bar | _Line:
    try:
        from tqdm import tqdm  # Text works in every notebook. The widget of tqdm.auto raises with older ipywidgets.
    except ImportError:
        return _Line()
    return _Bar(tqdm(total=1, bar_format="{desc}", file=sys.stderr))


class _Bar:
    def __init__(self, bar: Any) -> None:
        self._bar = bar

    def show(self, text: str, done: float | None) -> None:
        if done is not None:
            self._bar.n, self._bar.bar_format = min(done, 1), "{percentage:3.0f}%|{bar}| {desc}"
        self._bar.set_description_str(text)

    def close(self) -> None:
        self._bar.close()


class _Line:
    def __init__(self) -> None:
        self._width = 0

    def show(self, text: str, done: float | None) -> None:
        line = text if done is None else f"{min(done, 1):4.0%} {text}"
        self._width = max(self._width, len(line))
        print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        print(file=sys.stderr, flush=True)
