"""Prints src/scalar/coefficients.rs. Needs mpmath; format the output with rustfmt."""

from collections.abc import Callable
from typing import Any

import mpmath as mp  # type: ignore[import-untyped, import-not-found, unused-ignore]

Real = Any
NODES = 90
mp.mp.dps = 60


def horner(coefficients: list[Real], x: Real) -> Real:
    return mp.polyval(coefficients[::-1], x)


def fit(
    function: Callable[[Real], Real], low: float, high: float, top: int, bottom: int
) -> tuple[list[Real], list[Real], Real]:
    """A ratio of polynomials, by reweighted least squares on Chebyshev nodes."""
    angles = [mp.pi * (i + 0.5) / NODES for i in range(NODES)]
    xs = [low + (high - low) * (1 + mp.cos(angle)) / 2 for angle in angles]
    points = [(x, function(x)) for x in xs]
    above, below = [], [mp.mpf(1)]
    for _ in range(5 if bottom else 1):
        rows, targets = [], []
        for x, y in points:
            weight = 1 / (y * horner(below, x))
            row = [x**k for k in range(top + 1)]
            row += [-y * x**k for k in range(1, bottom + 1)]
            rows.append([weight * entry for entry in row])
            targets.append(weight * y)
        solution = list(mp.qr_solve(mp.matrix(rows), mp.matrix(targets))[0])
        above, below = solution[: top + 1], [mp.mpf(1), *solution[top + 1 :]]
    assert all(c > 0 for c in below), "a pole may lie between the nodes"
    error = max(abs(horner(above, x) / horner(below, x) / y - 1) for x, y in points)
    return above, below, error


def exp_remainder(r: Real) -> Real:
    return (mp.expm1(r) - r) / r**2


def ln_remainder(z: Real) -> Real:
    s = mp.sqrt(z)
    return 2 * (mp.atanh(s) - s) / s**3


def quantile_ratio(w: Real) -> Real:
    """norm_inv(p) / (p - 1/2), where w = -ln(4 p (1 - p))."""
    q = mp.sqrt(-mp.expm1(-w)) / 2
    ln_p = -w - mp.log(2 + 4 * q)
    return mp.findroot(lambda x: mp.log(mp.ncdf(-x)) - ln_p, mp.sqrt(1.6 * w)) / q


def mills_ratio(x: Real) -> Real:
    return mp.ncdf(-x) * mp.exp(x * x / 2)


def show(name: str, meaning: str, fitted: tuple[list[Real], list[Real], Real]) -> None:
    above, below, error = fitted
    print(f"\n/// {meaning}. Relative error {float(error):.0e}.")
    top, bottom = [float(c) for c in above], [float(c) for c in below]
    if len(bottom) == 1:
        print(f"pub const {name}: [f64; {len(top)}] = {top};")
    else:
        kind = f"([f64; {len(top)}], [f64; {len(bottom)}])"
        print(f"pub const {name}: {kind} = ({top}, {bottom});")


def main() -> None:
    print("//! Polynomials and ratios of them, lowest power first.")
    print("//! Printed by `scripts/fit_coefficients.py`.")
    show(
        "EXP",
        "`(exp(r) - 1 - r) / r²` for `|r| ≤ ln(2) / 2`",
        fit(exp_remainder, -0.347, 0.347, 10, 0),
    )
    show(
        "LN",
        "`2 (atanh(s) - s) / s³` in `s² ≤ 0.0295`",
        fit(ln_remainder, 0, 0.0295, 7, 0),
    )
    show(
        "QUANTILE_BODY",
        "`norm_inv(p) / (p - ½)` in `w = -ln(4p(1 - p)) ≤ 6.25`",
        fit(quantile_ratio, 0, 6.25, 9, 8),
    )
    show(
        "QUANTILE_TAIL",
        "The same in `√w - 2.5`, for `√w ≤ 6`",
        fit(lambda t: quantile_ratio((t + 2.5) ** 2), 0, 3.5, 11, 10),
    )
    show(
        "QUANTILE_FAR_TAIL",
        "The same in `√w - 6`, for `√w ≤ 27.3`",
        fit(lambda t: quantile_ratio((t + 6) ** 2), 0, 21.3, 9, 8),
    )
    show(
        "MILLS",
        "`norm_cdf(-x) exp(x² / 2)` for `0 ≤ x ≤ 39`",
        fit(mills_ratio, 0, 39, 9, 10),
    )


if __name__ == "__main__":
    main()
