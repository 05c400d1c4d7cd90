"""Two one-thread Dask workers against one, and what a shard and a merge cost.

Usage: cluster_scaling.py [SECONDS], the length of the run on one worker (25).
"""

import json
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from distributed import Client, LocalCluster

import adjoint_greeks
from adjoint_greeks import _native

LIBOR = Path(__file__).parents[2] / "examples" / "jobs" / "libor.toml"
SHARDS = 32


def libor(paths: int) -> dict[str, Any]:
    job: dict[str, Any] = json.loads(_native.Job.open(LIBOR).to_json())
    job["simulation"]["paths"] = paths
    return job


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    def once() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return statistics.median(once() for _ in range(repeats))


def on_cluster(workers: int, paths: int) -> tuple[float, float, adjoint_greeks.Result]:
    """The time of the run, the time of SHARDS nearly empty shards, and the run's result."""
    cluster = LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        empty = seconds(lambda: adjoint_greeks.price(libor(256), client=client, shards=SHARDS), 5)
        started = time.perf_counter()
        result = adjoint_greeks.price(libor(paths), client=client)
        return time.perf_counter() - started, empty, result


def main(duration: float) -> None:
    trial = adjoint_greeks.price(libor(100_000), threads=1).run
    paths = int(duration / trial["seconds"] * trial["paths"])
    alone, empty, first = on_cluster(1, paths)
    together, _, second = on_cluster(2, paths)
    assert first.to_dict()["greeks"] == second.to_dict()["greeks"]
    print(f"{paths:,} paths: one worker {alone:.1f} s, two {together:.1f} s")
    print(f"speed-up of two workers over one: {alone / together:.2f}")

    job = _native.Job.from_json(json.dumps(libor(256)))
    shard = seconds(lambda: job.shard(1, SHARDS, 1), 21)
    parts = [job.shard(index, SHARDS, 1) for index in range(1, SHARDS + 1)]
    merge = seconds(lambda: job.merge(parts), 21)
    print(f"fixed cost of a shard: {1e3 * shard:.1f} ms, or {1e3 * empty / SHARDS:.1f} ms on Dask")
    print(f"merging {SHARDS} parts of {len(parts[0]) / 1e3:.0f} kB: {1e3 * merge:.1f} ms")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 25.0)
