"""What `price` and `check` return."""

from __future__ import annotations

import html
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native

if TYPE_CHECKING:
    import pandas as pd

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Estimate:
    """A Monte Carlo figure and its standard error."""

    value: float
    std_error: float


class Result:
    """A price with its Greeks. It prints as the command's table, and as charts in a notebook."""

    def __init__(self, outcome: _native.Outcome) -> None:
        self._outcome = outcome

    @property
    def price(self) -> Estimate:
        """The value of the whole book."""
        return Estimate(*self._outcome.price())

    @cached_property
    def greeks(self) -> Mapping[str, Array]:
        """The derivatives by each input, in the shape in which that input was given.

        A correlation matrix is symmetric with a zero diagonal, and each entry moves its mirror too.
        A derivative that does not exist is NaN, and `to_frame` has the reason.
        """
        return _arrays((name, at, value) for name, at, value, _ in self._outcome.greeks(False))

    @cached_property
    def greek_errors(self) -> Mapping[str, Array]:
        """The standard errors of `greeks`."""
        return _arrays((name, at, error) for name, at, _, error in self._outcome.greeks(False))

    @cached_property
    def second_order(self) -> Mapping[str, Array]:
        """Second derivatives by pair, such as `"spot,vol"`; NaN where none was asked for."""
        return _arrays((name, at, value) for name, at, value, _ in self._outcome.greeks(True))

    @cached_property
    def second_order_errors(self) -> Mapping[str, Array]:
        """The standard errors of `second_order`."""
        return _arrays((name, at, error) for name, at, _, error in self._outcome.greeks(True))

    @cached_property
    def trades(self) -> list[tuple[str, Estimate]]:
        """Each trade's id and value, in the order of the book."""
        rows = self._data["trades"]
        return [(row["id"], Estimate(row["value"], row["std_error"])) for row in rows]

    @property
    def notes(self) -> list[str]:
        """What a reader must know about the figures, such as a bias that the errors leave out."""
        return list(self._data["notes"])

    @property
    def run(self) -> Mapping[str, Any]:
        """How the figures were made: `paths`, `seed`, `threads`, `simd` and `seconds`."""
        return dict(self._data["run"])

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON result."""
        return dict(json.loads(self._outcome.json()))

    def to_frame(self) -> pd.DataFrame:
        """The price and every Greek by name, with value, std_error, method and note."""
        data = self._data
        rows = {"price": data["price"], **data["greeks"], **data["second_order"]}
        frame = _frame(rows, ["value", "std_error", "method", "note"], "name")
        return frame.astype({"value": float, "std_error": float})

    def table(self, *, full: bool = False) -> str:
        """The command's table. Long lists are summarised unless `full`."""
        return self._outcome.table(full)

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Write the command's self-contained HTML report."""
        Path(path).write_text(self._outcome.report(), encoding="utf-8")

    def __repr__(self) -> str:
        return self.table().rstrip().replace("--full lists all", "`table(full=True)` lists all")

    def _repr_html_(self) -> str:
        return self._outcome.summary()

    @cached_property
    def _data(self) -> dict[str, Any]:
        return self.to_dict()


class Check:
    """The adjoint beside central differences and the complex step. It is true if they agree."""

    def __init__(self, data: dict[str, Any], table: str) -> None:
        self._data = data
        self._table = table

    @property
    def passed(self) -> bool:
        """Whether the three agree for every input."""
        return bool(self._data["passed"])

    def to_frame(self) -> pd.DataFrame:
        """The three derivatives by each input."""
        columns = ["adjoint", "difference", "complex_step", "paths_left_out", "passed"]
        return _frame({row["input"]: row for row in self._data["rows"]}, columns, "input")

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self._table.rstrip()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self._table)}</pre>"


def _arrays(figures: Iterable[tuple[str, list[int], float]]) -> dict[str, Array]:
    families: dict[str, dict[tuple[int, ...], float]] = {}
    for name, index, figure in figures:
        families.setdefault(name, {})[tuple(index)] = figure
    return {name: _array(name, entries) for name, entries in families.items()}


def _array(name: str, entries: dict[tuple[int, ...], float]) -> Array:
    """The result holds one half of what is symmetric; the array holds both."""
    first, _, second = name.partition(",")
    if first == second or name == "correlation":
        entries |= {_mirrored(index): value for index, value in entries.items()}
    array = np.full([max(axis) + 1 for axis in zip(*entries, strict=True)], np.nan)
    if name == "correlation" and array.ndim == 2:
        np.fill_diagonal(array, 0.0)
    for index, value in entries.items():
        array[index] = value
    return array


def _mirrored(index: tuple[int, ...]) -> tuple[int, ...]:
    half = len(index) // 2
    return index[half:] + index[:half]


def _frame(rows: dict[str, dict[str, Any]], columns: list[str], label: str) -> pd.DataFrame:
    try:
        import pandas as pd
    except ImportError as missing:
        raise ImportError(
            'to_frame needs pandas: pip install "adjoint-greeks[pandas]"'
        ) from missing
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name=label), columns)
