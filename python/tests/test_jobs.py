"""What a job can be made of, and what is refused."""

import datetime
import json
from pathlib import Path
from typing import Any

import jsonschema
import numpy as np
import pandas as pd
import pytest
from conftest import JOBS, figures, greeks

import adjoint_greeks
from adjoint_greeks import JobWarning, price

NAMES = ["Alder", "Birch", "Cedar"]


def test_a_dict_gives_the_commands_bits(basket: dict[str, Any]) -> None:
    printed = greeks("price", "-", "--format", "json", job=json.dumps(basket)).stdout
    assert figures(price(basket).to_dict()) == figures(json.loads(printed))


def test_a_path_gives_the_commands_bits() -> None:
    path = JOBS / "book" / "job.toml"
    wanted = figures(json.loads(greeks("price", path, "--format", "json").stdout))
    assert figures(price(path).to_dict()) == wanted
    assert figures(price(str(path), threads=1).to_dict()) == wanted


def test_numpy_and_pandas_stand_for_lists(basket: dict[str, Any]) -> None:
    wanted = figures(price(basket).to_dict())
    spot, matrix = basket["model"]["spot"], basket["model"]["correlation"]
    forms = [
        {"spot": np.array(spot, dtype=np.int32), "correlation": np.asfortranarray(matrix)},
        {"spot": tuple(np.float32(spot)), "vol": np.array(0.2), "rate": np.float64(0.05)},
        {"spot": pd.Series(spot, NAMES), "correlation": pd.DataFrame(matrix, NAMES, NAMES)},
        {"spot": pd.DataFrame({"close": spot}), "dividend": None},
        {"spot": pd.Series(spot, dtype="Float64"), "correlation": [np.array(r) for r in matrix]},
    ]
    for form in forms:
        assert figures(price(basket | {"model": basket["model"] | form}).to_dict()) == wanted


def test_a_frame_is_a_book_and_dates_are_times(basket: dict[str, Any]) -> None:
    dates = pd.to_datetime(["2027-03-04", "2027-12-21"])
    trades = [
        {"id": "a", "type": "asian", "side": "put", "expiry": 1, "fixings": [0.2, 1]},
        {"id": "b", "type": "european", "side": "call", "strike": 90, "expiry": 0.2, "asset": 1},
    ]
    frame = pd.DataFrame(trades).set_index("id").assign(expiry=dates[::-1], fixings=[dates, None])
    dated = basket | {"today": datetime.date(2026, 12, 21), "trades": frame}
    assert figures(price(dated).to_dict()) == figures(price(basket | {"trades": trades}).to_dict())


def test_a_refusal_is_the_commands_message(tmp_path: Path) -> None:
    path = tmp_path / "job.toml"
    path.write_text((JOBS / "asian.toml").read_text().replace("vol =", "volatilty ="))
    with pytest.raises(ValueError, match="did you mean `vol`") as refusal:
        price(path)
    assert f"{refusal.value}\n" == greeks("price", path).stderr


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"spot": np.array([100, np.nan, 1])}, r"model.spot\[1\].*nan"),
        ({"spot": pd.Series([100, None, 1], dtype="Int64")}, r"model.spot\[1\]"),
        ({"spot": np.ma.masked_less([100.0, 1.0, 100.0], 2)}, r"model.spot\[1\]"),
        ({"spot": np.ones((3, 3))}, r"model.spot\[0\]"),
        ({"spot": {100, 95, 110}}, "model.spot.*set"),
        ({"vol": np.array([0.2j] * 3)}, "model.vol"),
        ({"vol": True}, "model.vol.*true"),
        ({"vol": [0.2, 0.2]}, "model.vol.*3 assets"),
        ({"spot": pd.Series(1.0, NAMES), "vol": pd.Series(0.2, NAMES[::-1])}, "same order"),
    ],
)
def test_bad_values_name_their_field(
    basket: dict[str, Any], fields: dict[str, Any], cause: str
) -> None:
    with pytest.raises(ValueError, match=cause):
        price(basket | {"model": basket["model"] | fields})


def test_other_mistakes_are_exceptions(basket: dict[str, Any]) -> None:
    with pytest.raises(TypeError, match="a dict or a path"):
        price([basket])
    with pytest.raises(ValueError, match="cannot be opened"):
        price("absent.toml")
    with pytest.raises(ValueError, match="threads"):
        price(basket, threads=0)
    with pytest.raises(ValueError, match="client"):
        price(basket, shards=2)
    with pytest.raises(ValueError, match="notional.*nan"):
        price(basket | {"trades": pd.DataFrame(basket["trades"]).assign(notional=np.nan)})
    with pytest.raises(RuntimeError, match=r"path \d+"):
        price(basket | {"model": basket["model"] | {"spot": 1.7e308}})
    basket["trades"].append(basket)
    with pytest.raises(ValueError, match="nesting"):
        price(basket)


@pytest.mark.parametrize("run", [price, adjoint_greeks.check])
def test_a_slip_is_a_warning(basket: dict[str, Any], run: Any) -> None:
    basket["model"]["rate"] = 5
    with pytest.warns(JobWarning, match="(?s)model.rate.*write 0.05") as caught:
        run(basket)
    assert caught[0].filename == __file__


def test_the_schema_accepts_the_examples_and_rejects_slips(basket: dict[str, Any]) -> None:
    tomllib = pytest.importorskip("tomllib")
    schema = json.loads(greeks("schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for path in JOBS.rglob("*.toml"):
        validator.validate(json.loads(json.dumps(tomllib.loads(path.read_text()), default=str)))
    for slip in [{"volatility": 0.2}, {"vol": "high"}, {"type": "heston"}]:
        assert not validator.is_valid(basket | {"model": basket["model"] | slip})
