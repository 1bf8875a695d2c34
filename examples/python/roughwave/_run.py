"""A whole run in one call."""

import math
import warnings
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._progress import progress_bar
from ._settings import Data, Field, Path, Settings, setup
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
    error_estimate: float | None
    solver: Solver = field(repr=False)


def solve(
    u0: Data = None,
    v0: Data = None,
    *,
    t_end: float = 1.0,
    snapshots: ArrayLike = (),
    checkpoint: Path | None = None,
    record: Path | None = None,
    record_every: float | None = None,
    progress: bool = True,
    **settings: Unpack[Settings],
) -> Run:
    """Solves from u0 and v0 to `t_end`, with the step `dt` or to a `tolerance`.

    `snapshots` is a list of times, or the interval between them. `checkpoint` is written at the
    end. `record` names a Zarr store that gets a snapshot at the start, at each `record_every` after
    it, and at the end. The other keywords are the flags of the shell's `solve`, with `_` for `-`.

    Bad input raises ValueError or TypeError, and a failed run RuntimeError.
    """
    if (record is None) != (record_every is None):
        raise ValueError("record and record_every go together")
    solver = Solver.__new__(Solver)
    estimate = solver._start(setup(u0, v0, settings, t_end=t_end, checkpoint=checkpoint), settings)
    start, asked = solver.t, np.asarray(snapshots, dtype=float)
    kept = np.array(solver.times(float(asked), t_end)) if asked.ndim == 0 else asked.ravel()
    if not np.all((min(start, t_end) <= kept) & (kept <= max(start, t_end))):
        raise ValueError(f"the snapshots must lie between {start} and {t_end}")
    u, v = (np.empty((len(kept), *now.shape), now.dtype) for now in (solver.u, solver.v))
    recorded = set() if record_every is None else set(solver.times(record_every, t_end))
    if record is not None:
        solver.open_recording(record)

    share = solver.short_wave_share()
    stops = sorted({*kept.tolist(), *recorded, t_end}, key=lambda t: t * math.copysign(1, solver.dt))
    with progress_bar(start, t_end, progress) as show:
        for t in stops:
            solver.advance_to(t, show)
            show(t)
            if (places := kept == t).any():
                u[places], v[places] = solver.u, solver.v
            if t in recorded:
                solver.record()
    if checkpoint is not None:
        solver.save(checkpoint)
    if (share := max(share, solver.short_wave_share())) > UNRESOLVED_SHARE:
        advice = "the data may need more points, or another boundary"
        warnings.warn(f"{share:.0%} of the energy is in the shortest waves; {advice}", stacklevel=2)
    return Run(solver.u, solver.v, solver.t, Snapshots(kept, u, v, solver.coordinates), estimate, solver)
