"""The order of a scheme, by measurement."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._settings import Data, Settings, setup

REFERENCE_REFINEMENT = 8


@dataclass(frozen=True)
class Convergence:
    """The relative errors in H¹ × L² at these steps, and the order that fits them."""

    dt: NDArray[np.float64]
    error: NDArray[np.float64]
    order: float


def convergence(
    u0: Data = None,
    v0: Data = None,
    *,
    dts: ArrayLike,
    t_end: float = 1.0,
    reference_dt: float | None = None,
    **settings: Unpack[Settings],
) -> Convergence:
    """Runs a scheme with each of the steps `dts`, against a finer run of warped-gauss.

    The reference's step is an eighth of the shortest, unless you give one. A step that is too
    accurate for the reference to judge is left out.
    """
    if unused := sorted(settings.keys() & {"dt", "tolerance", "resume"}):
        raise TypeError(f"a convergence study takes no {unused}")
    steps = np.asarray(dts, dtype=float).ravel().tolist()
    if reference_dt is None:
        reference_dt = min(steps, key=abs, default=t_end) / REFERENCE_REFINEMENT
    pairs, order = setup(u0, v0, settings, t_end=t_end).convergence(steps, reference_dt)
    dt, error = np.transpose(pairs)
    return Convergence(dt, error, order)
