"""Shows a result as text, as an HTML table and as a frame."""

from __future__ import annotations

import html
import itertools
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas

    from ._result import Result

Columns = dict[str, Collection[Any]]

_SUMMARY = ("objective", "initial", "lower_bound", "upper_bound", "stop")
_MOST_ITEMS = 20  # of a list in a repr
_MOST_ROWS = 30  # of an HTML table


def text(result: Result, answer: Iterable[str]) -> str:
    """Return the repr, with the fields named in answer after the summary."""
    return f"{type(result).__name__}({', '.join(_stated(result, [*_SUMMARY, *answer]))})"


def _stated(result: Result, names: Iterable[str]) -> list[str]:
    values = {name: getattr(result, name, None) for name in names}
    if result.stop == "optimal":  # A bound then repeats the objective.
        values.update(lower_bound=None, upper_bound=None)
    return [f"{name}={_brief(value)}" for name, value in values.items() if value is not None]


def _brief(value: object) -> str:
    if not isinstance(value, (Mapping, list, np.ndarray)):
        return repr(value)
    if isinstance(value, Mapping):
        brackets, shown = "{}", [f"{key!r}: {value[key]!r}" for key in itertools.islice(value, _MOST_ITEMS)]
    else:
        brackets, shown = "[]", [repr(item) for item in _first(value, _MOST_ITEMS)]
    if len(value) > len(shown):
        shown.append(f"... {len(value) - len(shown)} more")
    return brackets[0] + ", ".join(shown) + brackets[1]


def _first(values: Collection[Any], count: int) -> list[Any]:
    return list(values[:count].tolist() if isinstance(values, np.ndarray) else itertools.islice(values, count))


def table(result: Result, columns: Columns) -> str:
    """Return the first rows as HTML. The classes keep MathJax from typesetting a label with dollar signs."""
    def row(tag: str, cells: Iterable[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    shown = [_first(column, _MOST_ROWS) for column in columns.values()]
    if "agreement" in columns:
        shown[-1] = [f"{share:.2f}" for share in shown[-1]]
    rest = len(next(iter(columns.values()))) - _MOST_ROWS
    return "".join([
        '<div class="tex2jax_ignore mathjax_ignore">',
        f"<p><b>{type(result).__name__}</b>: {html.escape(', '.join(_stated(result, _SUMMARY)))}</p>",
        f"<table><thead>{row('th', columns)}</thead><tbody>",
        *(row("td", cells) for cells in zip(*shown)),
        "</tbody></table>",
        f"<p>and {rest} more; to_frame() has them all</p>" if rest > 0 else "",
        "</div>",
    ])


def frame(columns: Columns) -> pandas.DataFrame:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_frame() needs pandas: pip install pandas") from error
    return pandas.DataFrame(columns)
