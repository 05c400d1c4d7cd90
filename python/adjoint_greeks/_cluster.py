"""Shards as Dask tasks. Scheduling, transport and recovery from a lost worker are Dask's."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _native

if TYPE_CHECKING:
    from distributed import Client


def price_on_cluster(
    job: _native.Job, client: Client, shards: int | None, threads: int
) -> _native.Outcome:
    text = job.to_json()
    count = shards or max(1, sum(client.nthreads().values()))
    # The job is a task, not scattered data: it is sent once, and outlives any worker that holds it.
    shared = client.submit(_identity, text, pure=False)
    tasks = [
        client.submit(_run_shard, shared, index, count, threads, pure=False)
        for index in range(1, count + 1)
    ]
    try:
        return job.merge(client.gather(tasks))
    except BaseException:
        client.cancel(tasks)
        raise


def _identity(job: str) -> str:
    return job


def _run_shard(job: str, index: int, count: int, threads: int) -> str:
    return _native.Job.from_json(job).shard(index, count, threads)
