"""A dict with NumPy and pandas values, as the JSON that the job reader takes."""

from __future__ import annotations

import datetime
import decimal
import json
import math
import numbers
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

# Past the reader's own limit, so that it is the reader that refuses; this stops only a cycle.
_DEEPEST = 64


def to_json(job: Mapping[str, Any]) -> str:
    model = job.get("model")
    if isinstance(model, Mapping) and "pandas" in sys.modules:
        _check_label_order(model)
        job = {**job, "model": {name: _flattened(model, name) for name in model}}
    if _is_pandas(job.get("trades"), "DataFrame"):
        job = {**job, "trades": _trades(job["trades"])}
    return json.dumps(_plain(job, "", 0))


def _plain(value: Any, path: str, depth: int) -> Any:
    """`value` in JSON's own types. NaN becomes text, which the reader refuses by its field."""
    if depth > _DEEPEST:
        raise ValueError(f"error: {path[:60]}…: nesting is past the limit")
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        prefix = f"{path}." if path else ""
        return {str(key): _plain(item, f"{prefix}{key}", depth + 1) for key, item in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, bytes | bytearray):
        if all(type(item) is float and math.isfinite(item) for item in value):
            return list(value)
        return [_plain(item, f"{path}[{at}]", depth + 1) for at, item in enumerate(value)]
    return _plain(_unwrapped(value, path), path, depth)


def _unwrapped(value: Any, path: str) -> Any:
    """One step from a library's type toward a built-in one."""
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind == "M":
        return np.datetime_as_string(np.asarray(value)).tolist()
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind == "f":
        return value.astype(float).tolist()
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biuUO":
        return value.tolist()
    if isinstance(value, decimal.Decimal | numbers.Real) and not isinstance(value, np.generic):
        return float(value)
    if hasattr(value, "to_numpy") and hasattr(value, "shape"):
        return value.to_numpy()
    raise ValueError(f"error: {path}: a job cannot hold this {type(value).__name__}")


def _is_pandas(value: object, kind: str) -> bool:
    """Never imports pandas: if nobody has, `value` is none of its objects."""
    return "pandas" in sys.modules and isinstance(value, getattr(sys.modules["pandas"], kind))


def _flattened(model: Mapping[str, Any], name: str) -> Any:
    """A DataFrame of one column is a list, unless the field is a matrix."""
    value = model[name]
    is_matrix = name == "correlation" or (name == "vol" and model.get("type") == "local-vol")
    if _is_pandas(value, "DataFrame") and value.shape[1] == 1 and not is_matrix:
        return value.iloc[:, 0]
    return value


def _trades(frame: Any) -> list[dict[str, Any]]:
    """One trade a row. An empty cell leaves its field out, and an index of text gives the ids."""
    has_ids = "id" not in frame.columns and all(isinstance(label, str) for label in frame.index)
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()][0]
        raise ValueError(f"error: trades: two columns are headed `{repeated}`")
    rows = zip(frame.index, frame.to_dict("records"), frame.notna().to_numpy(), strict=True)
    return [
        ({"id": label} if has_ids else {})
        | {name: row[name] for name in frame.columns[filled | (frame.columns == "notional")]}
        for label, row, filled in rows
    ]


def _check_label_order(model: Mapping[str, Any]) -> None:
    """Entries are matched by position, so the same labels in another order would mix up assets."""
    seen: dict[frozenset[object], tuple[str, list[object]]] = {}
    for name, labels in _labels(model):
        first_name, first = seen.setdefault(frozenset(labels), (name, labels))
        for ours, theirs in zip(labels, first, strict=False):
            if ours != theirs:
                raise ValueError(
                    f"error: model.{name}: has {ours!r} where `model.{first_name}` has {theirs!r}\n"
                    "  = help: put them in the same order, with `reindex`"
                )


def _labels(model: Mapping[str, Any]) -> Iterator[tuple[str, list[object]]]:
    for name, value in model.items():
        if _is_pandas(value, "Series") or _is_pandas(value, "DataFrame"):
            yield from ((name, axis.tolist()) for axis in value.axes)
