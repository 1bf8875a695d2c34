"""Schemes that are written in Python."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ._core import Formula


@dataclass(frozen=True)
class Scheme:
    """The step U ← exp(τL) U + increment(τ, U).

    The increment is called when a step is compiled, and not while it runs. A checkpoint knows a
    scheme by its name, which is the function's unless you give one.
    """

    increment: Callable[[float, Formula], Formula]
    order: int
    name: str = ""
    is_symmetrized: bool = False

    def __post_init__(self) -> None:
        if not 1 <= self.order < 2**16:
            raise ValueError(f"the order is {self.order}; it must be a small positive number")


def symmetrize(scheme: Scheme) -> Scheme:
    """The symmetric two-step form of a one-step scheme, by Shen and Wang."""
    if not isinstance(scheme, Scheme) or scheme.is_symmetrized:
        raise TypeError('give a one-step Scheme; the built-in ones have names, such as "slri1"')
    return replace(scheme, is_symmetrized=True)
