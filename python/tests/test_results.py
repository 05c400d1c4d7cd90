"""Results as arrays, frames and displays, and runs that can be stopped."""

import os
import signal
import threading
from pathlib import Path
from typing import Any

import numpy as np
import pytest

from adjoint_greeks import check, price


def test_greeks_have_the_shapes_of_their_inputs(basket: dict[str, Any]) -> None:
    result = price(basket)
    shapes = {name: array.shape for name, array in result.greeks.items()}
    assert shapes == {"spot": (3,), "vol": (), "rate": (), "correlation": (3, 3)}
    named = result.to_dict()["greeks"]
    assert result.greeks["spot"][2] == named["spot[2]"]["value"]
    assert result.greek_errors["vol"] == named["vol"]["std_error"]
    matrix = result.greeks["correlation"]
    assert matrix[2, 0] == matrix[0, 2] == named["correlation[0][2]"]["value"]
    assert not matrix.diagonal().any()


def test_second_derivatives_fill_a_symmetric_matrix(basket: dict[str, Any]) -> None:
    basket["simulation"]["second_order"] = ["spot", "vol"]
    result = price(basket)
    gamma = result.second_order["spot,spot"]
    assert gamma[0, 1] == result.to_dict()["second_order"]["spot[0],spot[1]"]["value"]
    assert np.array_equal(gamma, gamma.T)
    assert result.second_order_errors["spot,vol"].shape == (3,)


def test_a_derivative_that_does_not_exist_is_nan_with_a_note(basket: dict[str, Any]) -> None:
    basket["model"]["correlation"] = 1
    result = price(basket)
    assert np.isnan(result.greeks["correlation"])
    assert result.to_frame().loc["correlation", "note"]


def test_the_frame_holds_the_price_and_every_greek(basket: dict[str, Any]) -> None:
    result = price(basket)
    frame = result.to_frame()
    assert list(frame.index[:2]) == ["price", "spot[0]"]
    assert len(frame) == 9
    assert frame.loc["price", "std_error"] == result.price.std_error
    assert frame.loc["rate", "method"] == "adjoint"
    assert result.trades[0][1].value == pytest.approx(result.price.value, rel=1e-12)


def test_a_result_displays_itself(basket: dict[str, Any], tmp_path: Path) -> None:
    result = price(basket)
    assert repr(result).startswith("Price")
    assert "<svg" in result._repr_html_()
    result.write_report(tmp_path / "report.html")
    assert "black-scholes" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_check_compares_three_derivatives(basket: dict[str, Any]) -> None:
    comparison = check(basket)
    frame = comparison.to_frame()
    assert comparison.passed and len(frame) == 8
    np.testing.assert_allclose(frame["adjoint"], frame["complex_step"], rtol=1e-10)
    assert "agree" in repr(comparison)


def test_other_threads_run_meanwhile_and_ctrl_c_stops_the_run(basket: dict[str, Any]) -> None:
    """The timer needs the GIL to send its signal, and the run would otherwise take hours."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            price(basket | {"simulation": {"paths": 10**12}}, threads=1)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert price(basket).price.value > 0
