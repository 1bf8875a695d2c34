"""A whole run in one call."""

import warnings
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._progress import progress_bar
from ._settings import Data, Field, Path, Settings, real, setup
from ._solver import Solver

if TYPE_CHECKING:
    import xarray

UNRESOLVED_SHARE = 0.01
"""With more of its energy in the shortest waves, a run gets a warning."""


@dataclass(frozen=True)
class Snapshots:
    """u and v at the times t, which run along their first axis."""

    t: NDArray[np.float64]
    u: Field
    v: Field
    coordinates: tuple[NDArray[np.float64], ...]

    def to_xarray(self) -> "xarray.Dataset":
        """The same with named axes. It needs xarray."""
        import xarray

        coordinates = dict(zip("txyz", (self.t, *self.coordinates), strict=False))
        axes = [*coordinates, "field"][: self.u.ndim]
        return xarray.Dataset({"u": (axes, self.u), "v": (axes, self.v)}, coordinates)


@dataclass(frozen=True)
class Run:
    """The end of a run. Its `solver` has the coordinates, τ and the diagnostics, and can go on."""

    u: Field = field(repr=False)
    v: Field = field(repr=False)
    t: float
    snapshots: Snapshots = field(repr=False)
    times: NDArray[np.float64] = field(repr=False)
    energies: NDArray[np.float64] = field(repr=False)
    error_estimate: float | None
    solver: Solver = field(repr=False)


def solve(
    u0: Data = None,
    v0: Data = None,
    *,
    t_end: float = 1.0,
    snapshots: ArrayLike | None = None,
    every: int | None = None,
    out: Path | None = None,
    checkpoint: Path | None = None,
    record: Path | None = None,
    record_every: float | None = None,
    progress: bool = True,
    **settings: Unpack[Settings],
) -> Run:
    """Solves from u0 and v0 to `t_end`, with the step `dt` or to a `tolerance`.

    `snapshots` is a list of times, or the interval between them. With `every`, the run's `times`
    and `energies` have the start and each step whose count is a multiple of it. `checkpoint` is
    written at those steps and at the end. `out` is the shell's .npz of u, v, t and the energies.
    `record` names a Zarr store that gets a snapshot at the start, at each `record_every` after it,
    and at the end. The other keywords are the flags of the shell's `solve`, with `_` for `-`.

    Bad input raises ValueError or TypeError, and a failed run RuntimeError.
    """
    if (record is None) != (record_every is None):
        raise ValueError("record and record_every go together")
    t_end = real("t_end", t_end)
    solver = Solver.__new__(Solver)
    prepared = setup(u0, v0, settings, t_end=t_end, out=out, every=every, checkpoint=checkpoint)
    estimate = solver._start(prepared, settings)
    kept = _times(solver, snapshots, t_end)
    u, v = (np.empty((len(kept), *now.shape), now.dtype) for now in (solver.u, solver.v))
    places: dict[float, list[int]] = {}
    for place, t in enumerate(kept.tolist()):
        places.setdefault(t, []).append(place)
    recorded = set() if record_every is None else set(solver.times(record_every, t_end))
    if record is not None:
        solver.open_recording(record)

    share = solver.short_wave_share()
    try:
        with progress_bar(solver.t, t_end, progress) as show:
            for t in sorted({*places, *recorded, t_end}, reverse=solver.dt < 0):
                solver.advance_to(t, show)
                show(t)
                if t in places:
                    u[places[t]], v[places[t]] = solver.u, solver.v
                if t in recorded:
                    solver.record()
    except BaseException as failure:
        try:
            solver._run.finish(failed=True)
        except (ValueError, RuntimeError) as loss:
            failure.add_note(f"the history of the failed run is lost: {loss}")
        raise
    times, energies = np.reshape(solver._run.finish(failed=False), (-1, 2)).T
    if (share := max(share, solver.short_wave_share())) > UNRESOLVED_SHARE:
        advice = "the data may need more points, or another boundary"
        warnings.warn(f"{share:.0%} of the energy is in the shortest waves; {advice}", stacklevel=2)
    taken = Snapshots(kept, u, v, solver.coordinates)
    return Run(solver.u, solver.v, solver.t, taken, times, energies, estimate, solver)


def _times(solver: Solver, snapshots: ArrayLike | None, end: float) -> NDArray[np.float64]:
    asked = np.asarray(() if snapshots is None else snapshots, dtype=float)
    if asked.ndim == 0:
        return np.array(solver.times(float(asked), end))
    # numpy.arange may overshoot the end by round-off.
    kept: NDArray[np.float64] = np.clip(asked.ravel(), min(solver.t, end), max(solver.t, end))
    if not np.allclose(kept, asked.ravel(), rtol=1e-12, atol=1e-9 * abs(solver.dt)):
        raise ValueError(f"the snapshots must lie between {solver.t} and {end}")
    return kept
