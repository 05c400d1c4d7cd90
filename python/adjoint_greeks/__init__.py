"""Monte Carlo prices with every Greek and its standard error."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _native
from ._cluster import price_on_cluster
from ._job import to_json
from ._results import Check, Estimate, Result

if TYPE_CHECKING:
    from distributed import Client

__all__ = ["Check", "Estimate", "JobWarning", "Result", "check", "price"]
__version__ = _native.VERSION


class JobWarning(UserWarning):
    """Input that was accepted but looks like a slip, such as `vol = 20`."""


def price(
    job: Mapping[str, Any] | str | os.PathLike[str],
    *,
    threads: int | None = None,
    client: Client | None = None,
    shards: int | None = None,
) -> Result:
    """Price a job, with every Greek. No option here changes a figure.

    Args:
        job: A path to a job file, or a dict of the same structure. NumPy arrays and pandas objects
            can stand for lists and matrices, and a DataFrame for the trades.
        threads: Threads to use: by default one for each core, or one for each shard on a cluster.
        client: A Dask client, on whose workers the paths are run.
        shards: How many tasks to split the run into; by default one for each worker thread.

    Raises:
        ValueError: The job was refused. The message is the command's, and lists every fault.
        RuntimeError: The run failed, as when a path gives NaN.
    """
    _require_positive(threads=threads, shards=shards)
    if client is not None:
        outcome = price_on_cluster(_read(job), client, shards, threads or 1)
    elif shards is not None:
        raise ValueError("`shards` needs a `client` to run them on")
    else:
        outcome = _read(job).price(threads)
    _warn(outcome.warnings)
    return Result(outcome)


def check(job: Mapping[str, Any] | str | os.PathLike[str], *, threads: int | None = None) -> Check:
    """Compare the adjoint with central differences and the complex step, on the same paths.

    The arguments and exceptions are those of `price`. Derivatives that disagree raise nothing:
    look at `Check.passed`.
    """
    _require_positive(threads=threads)
    text, table, doubts = _read(job).check(threads)
    _warn(doubts)
    return Check(json.loads(text), table)


def _read(job: object) -> _native.Job:
    if isinstance(job, Mapping):
        return _native.Job.from_json(to_json(job))
    if isinstance(job, str | os.PathLike):
        return _native.Job.open(job)
    raise TypeError(f"a job is a dict or a path, not {type(job).__name__}")


def _require_positive(**counts: int | None) -> None:
    for name, count in counts.items():
        if count is not None and count < 1:
            raise ValueError(f"`{name}` must be at least 1, but is {count}")


def _warn(message: str | None) -> None:
    if message is not None:
        warnings.warn(message.removeprefix("warning: "), JobWarning, stacklevel=3)
