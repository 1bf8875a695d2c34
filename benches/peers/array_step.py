"""The problem of `fftw_step.c` in NumPy and in JAX, with the same arguments and output.

    array_step.py numpy|jax slri1|slri2|etdrk4 D N STEPS
    array_step.py numpy|jax etdrk4 DATA.npz REFERENCE.npz STEPS

The second form runs 1D data to t = 1, and prints the whole time and the error.
"""

import math
import sys
import time
from collections.abc import Callable
from types import ModuleType

import numpy as np

TAU = 0.01

Array = np.ndarray
Shape = tuple[int, ...]
Spectra = tuple[Array, ...]
"""The spectra of u and v. A two-step scheme appends those of the older level."""
Step = Callable[[Spectra], Spectra]


def omega_squared(shape: Shape) -> Array:
    waves = [np.fft.fftfreq(n, 1 / n) for n in shape[:-1]] + [np.arange(shape[-1] // 2 + 1.0)]
    return np.sum([k**2 for k in np.meshgrid(*waves, indexing="ij")], axis=0)


def stumpff(k: int, x: Array) -> Array:
    series = np.polyval([1 / math.factorial(2 * j + k) for j in range(10, -1, -1)], -np.minimum(x, 1))
    large = np.maximum(x, 1)
    closed = np.sinc(np.sqrt(large) / np.pi) if k % 2 else np.cos(np.sqrt(large))
    for j in range(k % 2, k, 2):
        closed = (1 / math.factorial(j) - closed) / large
    return np.where(x < 1, series, closed)


def symmetric_lri(xp: ModuleType, shape: Shape, second_order: bool) -> tuple[Step, Step]:
    """The first step and the later ones."""
    w2, axes = omega_squared(shape), range(len(shape))
    c0, c1, c2, c3 = (stumpff(k, TAU**2 * w2) for k in range(4))
    c, s = c0, TAU * c1
    b = -4 * TAU**3 * stumpff(3, 4 * TAU**2 * w2) * second_order
    kick = 2 * TAU + b * w2
    corrected = TAU * s / 2, (TAU * c + s) / 2, TAU**3 * (c2 - c3) / 2, TAU * s / 2

    def step_with(c: Array, s: Array, *forcing: Array) -> Step:
        c, s, ws, fu, fv, gu, gv = map(xp.asarray, (c, s, w2 * s, *forcing))

        def step(state: Spectra) -> Spectra:
            (u, v), (old_u, old_v) = state[:2], state[-2:]
            points = xp.fft.irfftn(u, shape, axes)
            f = xp.fft.rfftn(xp.sin(points))
            new_u, new_v = c * old_u + s * old_v + fu * f, c * old_v - ws * old_u + fv * f
            if second_order:
                g = xp.fft.rfftn(xp.cos(points) * xp.fft.irfftn(v, shape, axes))
                new_u, new_v = new_u + gu * g, new_v + gv * g
            return new_u, new_v, u, v

        return step

    first = step_with(c, s, *(corrected if second_order else (TAU * s, TAU * c, b, b)))
    return first, step_with(c * c - w2 * s * s, 2 * c * s, s * kick, c * kick, c * b, -w2 * s * b)


def etdrk4(xp: ModuleType, shape: Shape, tau: float) -> Step:
    w2, axes = omega_squared(shape), range(len(shape))

    def column(k: int, t: float) -> Array:
        """What φ_k(tL) makes of (0, 1)."""
        return np.array([t * stumpff(k + 1, t * t * w2), stumpff(k, t * t * w2)])

    p1, p2, p3 = (tau * column(k, tau) for k in (1, 2, 3))
    (hs, hc), (s, c), (ku, kv) = column(0, tau / 2), column(0, tau), tau / 2 * column(1, tau / 2)
    hs, hc, hws, s, c, ws, ku, kv = map(xp.asarray, (hs, hc, w2 * hs, s, c, w2 * s, ku, kv))
    first, middle, last = map(xp.asarray, (p1 - 3 * p2 + 4 * p3, 2 * p2 - 4 * p3, 4 * p3 - p2))

    def force(u: Array) -> Array:
        return xp.fft.rfftn(xp.sin(xp.fft.irfftn(u, shape, axes)))

    def step(state: Spectra) -> Spectra:
        u, v = state
        f, drifted = force(u), hc * u + hs * v
        au, av = drifted + ku * f, hc * v - hws * u + kv * f
        fa = force(au)
        fb = force(drifted + ku * fa)
        fc = force(hc * au + hs * av + ku * (2 * fb - f))
        kick = first * f + middle * (fa + fb) + last * fc
        return c * u + s * v + kick[0], c * v - ws * u + kick[1]

    return step


class Library:
    """NumPy, or JAX in double precision with each step compiled."""

    def __init__(self, name: str) -> None:
        self.xp: ModuleType = np
        self.jax: ModuleType | None = None
        if name == "jax":
            import jax

            jax.config.update("jax_enable_x64", True)
            self.xp, self.jax = jax.numpy, jax

    def compile(self, step: Step) -> Step:
        if self.jax is None:
            return step
        compiled, wait = self.jax.jit(step), self.jax.block_until_ready
        return lambda state: wait(compiled(state))

    def repeat(self, step: Step, state: Spectra, count: int) -> Spectra:
        if self.jax is not None:
            return self.jax.lax.fori_loop(0, count, lambda _, state: step(state), state)
        for _ in range(count):
            state = step(state)
        return state


def time_steps(library: Library, scheme: str, shape: Shape, steps: int) -> None:
    x = np.linspace(0, 2 * np.pi, shape[0], endpoint=False)
    u = np.fft.rfftn(np.sum(np.meshgrid(*[np.cos(x)] * len(shape)), axis=0))
    if scheme == "etdrk4":
        first = later = etdrk4(library.xp, shape, TAU)
    else:
        first, later = symmetric_lri(library.xp, shape, scheme == "slri2")
    state, step, fastest = first((u, 0 * u)), library.compile(later), math.inf
    for _ in range(steps - 1):
        began = time.perf_counter()
        state = step(state)
        fastest = min(fastest, time.perf_counter() - began)
    origin = np.fft.irfftn(state[0], shape, range(len(shape))).flat[0]
    print(f"us_per_step {1e6 * fastest:.3f} u0 {origin:.12f}")


def time_run(library: Library, data: str, reference: str, steps: int) -> None:
    start, exact = ([np.load(path)[name] for name in "uv"] for path in (data, reference))
    began = time.perf_counter()
    step = etdrk4(library.xp, start[0].shape, 1 / steps)
    state = library.repeat(step, tuple(np.fft.rfft(field) for field in start), steps)
    u, v = (np.fft.irfft(spectrum) for spectrum in state)
    seconds = time.perf_counter() - began
    print(f"ms {1e3 * seconds:.3f} error {relative_error(u, v, exact):.4e}")


def relative_error(u: Array, v: Array, exact: list[Array]) -> float:
    def norm(field: Array, s: int) -> float:
        weight = (1 + np.fft.fftfreq(field.size, 1 / field.size) ** 2) ** (s / 2)
        return float(np.linalg.norm(weight * np.fft.fft(field)))

    return norm(u - exact[0], 1) / norm(exact[0], 1) + norm(v - exact[1], 0) / norm(exact[1], 0)


if __name__ == "__main__":
    name, scheme, left, right, count = sys.argv[1:]
    if left.isdigit():
        time_steps(Library(name), scheme, (int(right),) * int(left), int(count))
    else:
        time_run(Library(name), left, right, int(count))
