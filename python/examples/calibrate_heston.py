"""Calibrates Heston to option prices with SciPy, with the engine's Greeks as the Jacobian.

Every evaluation uses the same seed and steps, so the objective is a fixed function of the
parameters. The quotes come from Heston's Fourier formula, so the answer is known.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

import adjoint_greeks

Array = NDArray[np.float64]

SPOT, RATE = 100.0, 0.03
NAMES = ("v0", "kappa", "theta", "xi", "correlation")
TRUE = (0.04, 1.5, 0.06, 0.3, -0.6)
GUESS = (0.09, 1.0, 0.09, 0.2, -0.2)
BOUNDS = ((0.005, 0.2, 0.005, 0.05, -0.95), (0.5, 5.0, 0.5, 1.0, 0.95))
# Strikes fan out with the expiry. Each option is out of the money, where its noise is least.
OPTIONS = [
    (round(SPOT * math.exp(spread * math.sqrt(expiry))), expiry)
    for expiry in (0.25, 1.0, 3.0)
    for spread in (-0.2, 0.0, 0.2)
]


def simulate(parameters: tuple[float, ...], paths: int) -> tuple[Array, Array]:
    """The options' prices, and the derivative of each by each parameter."""
    model = {"type": "heston", "spot": SPOT, "rate": RATE}
    model |= dict(zip(NAMES, parameters, strict=True))
    prices, jacobian = [], []
    for strike, expiry in OPTIONS:
        side = "put" if strike < SPOT else "call"
        trade = {"type": "european", "side": side, "strike": strike, "expiry": expiry}
        simulation = {"paths": paths, "steps": 24}
        result = adjoint_greeks.price({"model": model, "trades": [trade], "simulation": simulation})
        prices.append(result.price.value)
        jacobian.append([result.greeks[name] for name in NAMES])
    return np.array(prices), np.array(jacobian)


def calibrate(quotes: Array, paths: int = 100_000) -> Array:
    """The parameters that fit `quotes` best, in the order of NAMES."""
    # SciPy asks for residuals and Jacobian separately; one run gives both.
    run = lru_cache(maxsize=1)(simulate)

    def residuals(x: Array) -> Array:
        return run(tuple(x), paths)[0] - quotes

    def jacobian(x: Array) -> Array:
        return run(tuple(x), paths)[1]

    fit = least_squares(residuals, GUESS, jacobian, BOUNDS, x_scale="jac", ftol=1e-3, xtol=1e-3)
    if not fit.success:
        raise RuntimeError(f"the fit did not converge: {fit.message}")
    return np.asarray(fit.x)


def fourier_prices(parameters: tuple[float, ...]) -> Array:
    """The options' exact prices, by integrating the characteristic function along Im u = -1/2."""
    v0, kappa, theta, xi, correlation = parameters
    step = 0.05
    u = np.arange(step / 2, 200, step)
    pull = kappa - correlation * xi * (1j * u + 0.5)
    root = np.sqrt(pull**2 + xi**2 * (u**2 + 0.25))
    ratio = (pull - root) / (pull + root)
    prices = []
    for strike, expiry in OPTIONS:
        decay = np.exp(-root * expiry)
        level = (pull - root) * expiry - 2 * np.log((1 - ratio * decay) / (1 - ratio))
        slope = (pull - root) * (1 - decay) / (1 - ratio * decay)
        bond = strike * math.exp(-RATE * expiry)
        exponent = (kappa * theta * level + v0 * slope) / xi**2 + 1j * u * math.log(SPOT / bond)
        integral = step * np.sum(np.exp(exponent).real / (u**2 + 0.25))
        capped = math.sqrt(SPOT * bond) * integral / math.pi  # the value of min(S, strike)
        prices.append((bond if strike < SPOT else SPOT) - capped)
    return np.array(prices)


if __name__ == "__main__":
    fitted = calibrate(fourier_prices(TRUE))
    print(f"{'':12}{'true':>8}{'guess':>8}{'fitted':>8}")
    for name, *figures in zip(NAMES, TRUE, GUESS, fitted, strict=True):
        print(f"{name:12}" + "".join(f"{figure:8.3f}" for figure in figures))
