"""The calibration example, and the code in the manual."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT
from scipy.special import ndtr

HESTON = runpy.run_path(str(ROOT / "python" / "examples" / "calibrate_heston.py"))


def test_calibration_recovers_the_parameters_behind_the_quotes() -> None:
    """Quotes from the same paths have an exact fit, which only a right Jacobian finds closely."""
    quotes, _ = HESTON["simulate"](HESTON["TRUE"], 1024)
    np.testing.assert_allclose(HESTON["calibrate"](quotes, 1024), HESTON["TRUE"], rtol=0.01)


def test_the_examples_exact_prices_become_black_scholes_without_vol_of_vol() -> None:
    spot, rate, vol = HESTON["SPOT"], HESTON["RATE"], 0.2
    strike, expiry = np.array(HESTON["OPTIONS"]).T
    bond, spread = strike * np.exp(-rate * expiry), vol * np.sqrt(expiry)
    d1, sign = np.log(spot / bond) / spread + spread / 2, np.where(strike < spot, -1, 1)
    wanted = sign * (spot * ndtr(sign * d1) - bond * ndtr(sign * (d1 - spread)))
    prices = HESTON["fourier_prices"]((vol**2, 1.0, vol**2, 1e-3, 0.0))
    np.testing.assert_allclose(prices, wanted, rtol=1e-4)


@pytest.mark.parametrize("page", ["docs/python.md", "python/README.md"])
def test_the_code_in_the_manual_runs(page: str, tmp_path: Path) -> None:
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    (tmp_path / "manual.py").write_text("\n".join(blocks))
    subprocess.run([sys.executable, "manual.py"], cwd=tmp_path, check=True, capture_output=True)
