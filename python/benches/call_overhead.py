"""What a call from Python adds to the engine's own time: reading the job and the result."""

import statistics
import time
from typing import Any

import numpy as np

import adjoint_greeks

CALLS = 500
SIMULATION = {"paths": 256, "threads": 1}
SWAPTION = {"type": "swaption", "side": "payer", "expiry": 10.0, "notional": 100.0}
JOBS: dict[str, dict[str, Any]] = {
    "one European, 3 Greeks": {
        "model": {"type": "black-scholes", "spot": 100.0, "vol": 0.2, "rate": 0.05},
        "trades": [{"type": "european", "side": "call", "strike": 100.0, "expiry": 1.0}],
        "simulation": SIMULATION,
    },
    "15 swaptions, 160 Greeks": {
        "model": {
            "type": "lmm",
            "accrual": 0.25,
            "forwards": np.full(80, 0.05),
            "stationary_vol": np.full(80, 0.2),
        },
        "trades": [
            SWAPTION | {"strike": strike, "swap_end": end}
            for end in (11.0, 12.0, 15.0, 17.0, 20.0)
            for strike in (0.045, 0.05, 0.055)
        ],
        "simulation": SIMULATION,
    },
}


def added_seconds(job: dict[str, Any]) -> tuple[float, float]:
    """The time beyond `run.seconds` until `price` returns, and until the Greeks are arrays."""
    started = time.perf_counter()
    result = adjoint_greeks.price(job)
    returned = time.perf_counter()
    assert result.greeks
    unpacked = time.perf_counter()
    engine = result.run["seconds"]
    return returned - started - engine, unpacked - started - engine


if __name__ == "__main__":
    print(f"Median of {CALLS} calls, in ms beyond the engine's own time")
    print(f"{'':28}{'call':>8}{'with arrays':>14}")
    for name, job in JOBS.items():
        samples = [added_seconds(job) for _ in range(CALLS)]
        call, arrays = (1e3 * statistics.median(column) for column in zip(*samples, strict=True))
        print(f"{name:28}{call:8.3f}{arrays:14.3f}")
