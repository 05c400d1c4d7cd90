import json
import os
import subprocess
from pathlib import Path
from typing import Any

import pytest

ROOT = Path(__file__).parents[2]
JOBS = ROOT / "examples" / "jobs"


def greeks(*arguments: object, job: str = "") -> subprocess.CompletedProcess[str]:
    """Runs the command that `python/check` built."""
    profile = "release" if os.environ.get("GREEKS_PROFILE") == "release" else "debug"
    binary = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"), profile, "greeks")
    command = [binary, *map(str, arguments)]
    return subprocess.run(command, input=job, capture_output=True, text=True, check=False)


def figures(result: dict[str, Any]) -> str:
    """All but the time and threads of the run, as text, so that equal means the same bits."""
    return json.dumps(result | {"run": result["run"] | {"seconds": 0, "threads": 0}})


@pytest.fixture
def basket() -> dict[str, Any]:
    return {
        "model": {
            "type": "black-scholes",
            "spot": [100.0, 95.0, 110.0],
            "vol": 0.2,
            "rate": 0.05,
            "correlation": [[1.0, 0.5, 0.2], [0.5, 1.0, 0.1], [0.2, 0.1, 1.0]],
        },
        "trades": [{"type": "basket", "side": "call", "strike": 100, "expiry": 1}],
        "simulation": {"paths": 2000},
    }
