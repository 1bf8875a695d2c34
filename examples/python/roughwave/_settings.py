"""Keywords become the flags of the shell's `solve`, whose code checks them."""

import os
from collections.abc import Mapping, Sequence
from typing import Literal, Protocol, SupportsFloat, TypedDict, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import Setup
from ._schemes import Scheme

Path = str | os.PathLike[str]
Data = ArrayLike | os.PathLike[str] | None
Field = NDArray[np.float64 | np.complex128]
Packed = tuple[tuple[int, ...], bool, NDArray[np.float64]]


@runtime_checkable
class Expression(Protocol):
    """An expression of SymPy, which is read as it prints."""

    @property
    def free_symbols(self) -> object: ...


class Settings(TypedDict, total=False):
    """The equation, the box and the scheme. Each is the flag of that name."""

    length: float | Sequence[float]
    boundary: str | Sequence[str]
    force: str | Expression | Sequence[str | Expression]
    potential: str | Expression
    params: Mapping[str, float]
    fields: str | Sequence[str]
    f: str
    bias: float
    mass: float
    damping: float
    sponge: Data
    temperature: float
    seed: int
    rough: float
    shape: int | Sequence[int]
    scheme: str | Scheme
    dt: float
    tolerance: float
    norm: float
    most_steps: int
    shift: float | Literal["data"]
    parasite: Literal["stop", "filter", "ignore"]
    implicit: bool
    dealias: str
    threads: int
    resume: Path
    with_changes: bool


def real(name: str, value: object) -> float:
    """One real number, of any type."""
    array = np.asarray(value)
    if not isinstance(value, SupportsFloat) or np.iscomplexobj(array) or array.ndim:
        raise TypeError(f"{name} must be one real number, not {value!r}")
    return float(value)


def packed(name: str, data: object, shape: tuple[int, ...]) -> Packed:
    """The shape, whether it is complex, and the real components in row order. A number fills `shape`."""
    if hasattr(data, "mask") and np.ma.is_masked(data):
        raise ValueError(f"{name} has masked entries; fill them")
    array = np.asarray(data)
    array = array if array.ndim else np.broadcast_to(array, shape)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must hold numbers, not {array.dtype}")
    is_complex = array.dtype.kind == "c"
    values = np.array(array, dtype=complex if is_complex else float, order="C")
    return array.shape, is_complex, values.ravel().view(np.float64)


def setup(u0: Data, v0: Data, settings: Settings, **more: float | Path | None) -> Setup:
    """Hands the data and the settings over. `more` has flags that are no settings."""
    if unknown := sorted(settings.keys() - Settings.__optional_keys__):
        known = ", ".join(sorted({*Settings.__optional_keys__, *more}))
        raise TypeError(f"unknown keywords {unknown}; the settings are {known}")
    every: dict[str, object] = {"u0": u0, "v0": v0, **settings, **more}
    given = {name: value for name, value in every.items() if value is not None}
    if "scheme" not in given and "tolerance" not in given and not given.get("implicit"):
        given["scheme"] = "warped-gauss"
    words: list[str] = []
    arrays: dict[str, Packed] = {}
    own, shape = None, np.shape(np.asarray(u0)) or np.shape(np.asarray(v0))
    for name, value in given.items():
        flag = "--" + name.replace("_", "-")
        if name == "scheme" and isinstance(value, Scheme):
            label = value.name or getattr(value.increment, "__name__", "Increment")
            own = (value.increment, value.order, label, value.is_symmetrized)
        elif name == "params" and isinstance(value, Mapping):
            words += [f"--param={key}={real(key, number)}" for key, number in value.items()]
        elif name in ("implicit", "with_changes"):
            words += [flag] if value else []
        elif name in ("u0", "v0", "sponge") and not isinstance(value, str | os.PathLike):
            arrays[f"<{name}>"] = packed(name, value, () if name == "sponge" else shape)
            words.append(f"{flag}=<{name}>")
        else:
            words.append(f"{flag}={_spelt(name, value)}")
    return Setup(words, arrays, own)


def _spelt(name: str, value: object) -> str:
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if name == "params":
        raise TypeError(f"params must be a dict, not {value!r}")
    items = np.asarray(value, dtype=object).ravel().tolist()
    return (";" if name == "force" else ",").join(_word(name, item) for item in items)


def _word(name: str, item: object) -> str:
    is_formula = name in ("force", "potential") and isinstance(item, Expression)
    if is_formula or isinstance(item, str | int | np.integer):
        return str(item)
    if callable(item):
        raise TypeError(f"{name} cannot be a function; give a force as text, and an increment in a Scheme")
    # A count may be written as 1e6.
    return repr(real(name, item)).removesuffix(".0")
