"""Times JAX on the workloads of the gradients benchmark, on one core.

    pip install jax
    cargo bench -p adjoint-ad --bench gradients -- --json target/gradients.json
    python benches/gradients/with_jax.py target/gradients.json

The file holds the inputs, the samples, the hand-written gradients that JAX must reproduce, and the
plain Rust times that the ratios refer to, so run the two commands together. JAX gets all the
samples in one compiled call, and is asked only for the sum of their gradients.
"""

import argparse
import json
import math
import os
import sys
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import TypedDict

import jax
import jax.numpy as jnp
from jax import Array

ROUNDS = 20
TOLERANCE = 1e-10

Function = Callable[[Array, Array], Array]


class Workload(TypedDict):
    """One entry of the file. `totals` sums the value and then the gradient over the samples."""

    plain_seconds: float
    inputs: list[float]
    totals: list[float]
    samples: list[list[float]]


def libor(inputs: Array, z: Array) -> Array:
    accrual, steps = 0.25, len(z)
    start, vols = jnp.split(inputs, 2)

    # Recomputing a step is faster here than storing its intermediates for every path.
    @jax.checkpoint
    def step(rates: Array, now: tuple[Array, Array]) -> tuple[Array, None]:
        vol, draw = now
        scaled = accrual * vol
        drift = jnp.cumsum(scaled * rates / (1 + accrual * rates))
        shock = math.sqrt(accrual) * draw
        return rates * jnp.exp(scaled * drift + vol * (shock - 0.5 * scaled)), None

    # A scan needs one shape throughout, so a rate that has fixed stays in with a vol of zero.
    periods_left = jnp.arange(len(start)) - jnp.arange(steps)[:, None] - 1
    rates, _ = jax.lax.scan(step, start, (jnp.where(periods_left >= 0, vols[periods_left], 0), z))
    bonds = jnp.cumprod(1 / (1 + accrual * rates[steps:]))
    annuities = accrual * jnp.cumsum(bonds)
    ends, strikes = jnp.array([4, 8, 20, 28, 40]) - 1, jnp.array([[0.045], [0.05], [0.055]])
    swaps = 1 - bonds[ends] - strikes * annuities[ends]
    return 100 * jnp.maximum(swaps, 0).sum() / jnp.prod(1 + accrual * rates[:steps])


def asian(inputs: Array, z: Array) -> Array:
    spot, vol, rate = inputs
    dt = 1 / len(z)
    times, brownian = dt * jnp.arange(1, len(z) + 1), math.sqrt(dt) * jnp.cumsum(z)
    levels = spot * jnp.exp((rate - 0.5 * vol * vol) * times + vol * brownian)
    return jnp.exp(-rate) * jnp.maximum(levels.mean() - 50, 0)


def basket(inputs: Array, z: Array) -> Array:
    assets, rate = len(z), 0.05
    spots, vols, triangle = jnp.split(inputs, [assets, 2 * assets])
    factor = jnp.zeros((assets, assets)).at[jnp.tril_indices(assets)].set(triangle)
    levels = spots * jnp.exp(rate + vols * (factor @ z - 0.5 * vols))
    return math.exp(-rate) * jnp.maximum(levels.mean() - 100, 0)


def mixture(inputs: Array, points: Array) -> Array:
    components, dimensions = 8, 4
    logits = inputs[:components]
    means, log_scales = inputs[components:].reshape(2, components, dimensions)
    scores = (points.reshape(-1, 1, dimensions) - means) * jnp.exp(-log_scales)
    offsets = jax.nn.log_softmax(logits) - log_scales.sum(axis=1)
    return jax.nn.logsumexp(offsets - 0.5 * (scores**2).sum(axis=2), axis=1).sum()


def ode(inputs: Array, data: Array) -> Array:
    species, dt = 8, 0.1
    growth, rivalry = inputs[:species], inputs[species:].reshape(species, species)

    def slope(state: Array) -> Array:
        return state * (growth - rivalry @ state)

    def step(state: Array, observed: Array) -> tuple[Array, Array]:
        k1 = slope(state)
        k2 = slope(state + 0.5 * dt * k1)
        k3 = slope(state + 0.5 * dt * k2)
        k4 = slope(state + dt * k3)
        state = state + dt / 6 * (k1 + 2 * (k2 + k3) + k4)
        return state, (state[0] - observed) ** 2

    _, errors = jax.lax.scan(step, data[:species], data[species:])
    return errors.sum()


FUNCTIONS: dict[str, Function] = {
    "LIBOR": libor,
    "Asian": asian,
    "Basket of 5": basket,
    "Basket of 50": basket,
    "Gaussian mixture": mixture,
    "ODE": ode,
}


def seconds_a_sample(name: str, workload: Workload) -> float:
    """The best time for a value and a gradient, once they are known to be right."""
    inputs, samples = jnp.array(workload["inputs"]), jnp.array(workload["samples"])
    batched = jax.vmap(FUNCTIONS[name], in_axes=(None, 0))
    run = jax.jit(jax.value_and_grad(lambda inputs, samples: batched(inputs, samples).sum()))

    totals = jnp.array(workload["totals"])
    for found, expected in zip(run(inputs, samples), (totals[0], totals[1:]), strict=True):
        error = float(jnp.abs(found - expected).max() / jnp.abs(expected).max())
        if not error <= TOLERANCE:
            sys.exit(f"error: {name}: JAX differs from the hand-written adjoint by {error:.1e}")

    times = timeit.repeat(
        lambda: jax.block_until_ready(run(inputs, samples)), repeat=ROUNDS, number=1
    )
    return min(times) / len(samples)


def keep_to_one_core() -> None:
    """Must come before JAX starts its threads."""
    if sys.platform == "linux":
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    else:
        print("warning: on this system JAX may use several cores", file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description="Times JAX on the gradients benchmark.")
    parser.add_argument("file", type=Path, help="what the benchmark's --json option wrote")
    path = parser.parse_args().file
    try:
        workloads: dict[str, Workload] = json.loads(path.read_text())
    except (OSError, ValueError) as error:
        parser.error(f"cannot read {path}: {error}")
    keep_to_one_core()
    jax.config.update("jax_platforms", "cpu")
    jax.config.update("jax_enable_x64", True)

    print(f"JAX {jax.__version__}: value and gradient as multiples of the plain Rust function.\n")
    print("| Workload         |    JAX |\n| ---------------- | -----: |")
    for name, workload in workloads.items():
        ratio = seconds_a_sample(name, workload) / workload["plain_seconds"]
        print(f"| {name:16} | {ratio:6.2f} |")


if __name__ == "__main__":
    main()
