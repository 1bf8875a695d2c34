"""Solves u_tt + γu_t − Δu + m²u = f(u) in a box, accurately even on rough data."""

from . import formula
from ._errors import FileError
from ._run import Run, Snapshots, solve
from ._schemes import Scheme, symmetrize
from ._solver import Solver
from ._study import Convergence, convergence

__all__ = [
    "Convergence",
    "FileError",
    "Run",
    "Scheme",
    "Snapshots",
    "Solver",
    "convergence",
    "formula",
    "solve",
    "symmetrize",
]
