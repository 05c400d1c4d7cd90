"""The calibration example, and the code in the manual."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT


def test_heston_is_recovered_from_exact_prices() -> None:
    example = runpy.run_path(str(ROOT / "python" / "examples" / "calibrate_heston.py"))
    exact, true = example["fourier_prices"], example["TRUE"]
    fitted = example["calibrate"](exact(true), paths=20_000)
    # The fit reprices every quote, by the exact formula, to within the noise of so few paths.
    assert np.abs(exact(example["GUESS"]) / exact(true) - 1).max() > 0.5
    np.testing.assert_allclose(exact(fitted), exact(true), rtol=0.08)
    np.testing.assert_allclose(fitted, true, rtol=0.35)


@pytest.mark.parametrize("page", ["docs/python.md", "python/README.md"])
def test_the_code_in_the_manual_runs(page: str, tmp_path: Path) -> None:
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    (tmp_path / "manual.py").write_text("\n".join(blocks))
    subprocess.run([sys.executable, "manual.py"], cwd=tmp_path, check=True, capture_output=True)
