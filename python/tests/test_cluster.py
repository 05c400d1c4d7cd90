"""A real cluster of worker processes, on the loopback address."""

import os
import shutil
import signal
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from conftest import JOBS, figures
from distributed import Client, LocalCluster, Worker, WorkerPlugin

from adjoint_greeks import price


@pytest.fixture(scope="module")
def client() -> Iterator[Client]:
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        yield client


@pytest.mark.parametrize("shards", [None, 1, 5, 40])
def test_a_cluster_gives_the_bits_of_one_machine(
    client: Client, basket: dict[str, Any], shards: int | None
) -> None:
    result = price(basket, client=client, shards=shards)
    assert figures(result.to_dict()) == figures(price(basket).to_dict())


def test_workers_need_none_of_the_jobs_files(
    client: Client, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    shutil.copytree(JOBS / "book", tmp_path / "book")
    monkeypatch.chdir(tmp_path / "book")
    assert not any(client.run(os.path.exists, "market.csv").values())
    result = price("job.toml", client=client)
    assert figures(result.to_dict()) == figures(price("job.toml").to_dict())


def test_a_refusal_is_a_value_error(client: Client, basket: dict[str, Any]) -> None:
    with pytest.raises(ValueError, match="target_error"):
        price(basket | {"simulation": {"target_error": 0.1}}, client=client)
    with pytest.raises(ValueError, match="model.vol"):
        price(basket | {"model": basket["model"] | {"vol": -1}}, client=client)


def test_a_worker_killed_in_mid_run_changes_nothing(
    client: Client, basket: dict[str, Any], tmp_path: Path
) -> None:
    class KillOnce(WorkerPlugin):
        """Kills the first worker to start a second shard, and with it the part that it holds."""

        started = 0

        def setup(self, worker: Worker) -> None:
            self.pid = os.getpid()

        def transition(self, key: object, start: str, finish: str, **_: object) -> None:
            self.started += finish == "executing" and "run_shard" in str(key)
            if self.started == 2:
                try:
                    with (tmp_path / "killed").open("x") as record:
                        record.write(str(self.pid))
                except FileExistsError:
                    return
                os.kill(self.pid, signal.SIGKILL)

    workers = set(client.run(os.getpid).values())
    client.register_plugin(KillOnce(), name="kill-once")
    result = price(basket, client=client, shards=8)
    assert int((tmp_path / "killed").read_text()) in workers
    assert figures(result.to_dict()) == figures(price(basket).to_dict())
