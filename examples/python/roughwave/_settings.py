"""Keywords become the flags of the shell's `solve`, whose code checks them."""

import os
from collections.abc import Mapping, Sequence
from typing import Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import Setup
from ._schemes import Scheme

Path = str | os.PathLike[str]
Data = ArrayLike | os.PathLike[str] | None
Field = NDArray[np.float64 | np.complex128]
Packed = tuple[tuple[int, ...], bool, NDArray[np.float64]]


class Settings(TypedDict, total=False):
    """The equation, the box and the scheme. Each is the flag of that name."""

    length: float | Sequence[float]
    boundary: str | Sequence[str]
    force: str
    potential: str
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


def packed(name: str, data: object) -> Packed:
    """The shape, whether it is complex, and the real components in row order."""
    if hasattr(data, "mask") and np.ma.is_masked(data):
        raise ValueError(f"{name} has masked entries; fill them")
    array = np.asarray(data)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must hold numbers, not {array.dtype}")
    is_complex = array.dtype.kind == "c"
    values = np.array(array, dtype=complex if is_complex else float, order="C")
    return array.shape, is_complex, values.ravel().view(np.float64)


def setup(u0: Data, v0: Data, settings: Settings, **more: float | Path | None) -> Setup:
    """Hands the data and the settings over. `more` has flags that are no settings."""
    if unknown := sorted(settings.keys() - Settings.__optional_keys__):
        known = ", ".join(sorted(Settings.__optional_keys__))
        raise TypeError(f"unknown keywords {unknown}; the settings are {known}")
    every: dict[str, object] = {"u0": u0, "v0": v0, **settings, **more}
    given = {name: value for name, value in every.items() if value is not None}
    if "scheme" not in given and "tolerance" not in given and not given.get("implicit"):
        given["scheme"] = "warped-gauss"
    words: list[str] = []
    arrays: dict[str, Packed] = {}
    own = None
    for name, value in given.items():
        flag = "--" + name.replace("_", "-")
        if name == "scheme" and isinstance(value, Scheme):
            label = value.name or getattr(value.increment, "__name__", "Increment")
            own = (value.increment, value.order, label, value.is_symmetrized)
        elif name == "params" and isinstance(value, Mapping):
            words += [f"--param={key}={_spelt(key, number)}" for key, number in value.items()]
        elif name in ("implicit", "with_changes"):
            words += [flag] if value else []
        elif name in ("u0", "v0", "sponge") and not isinstance(value, str | os.PathLike):
            arrays[f"<{name}>"] = packed(name, value)
            words.append(f"{flag}=<{name}>")
        else:
            words.append(f"{flag}={_spelt(name, value)}")
    return Setup(words, arrays, own)


def _spelt(name: str, value: object) -> str:
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    items = np.asarray(value, dtype=object).ravel().tolist()
    plain = [item.item() if isinstance(item, np.generic) else item for item in items]
    if name == "params" or not all(isinstance(item, int | float | str) for item in plain):
        wanted = "a dict" if name == "params" else "real numbers or text"
        raise TypeError(f"{name} must be {wanted}, not {value!r}")
    return ",".join(map(str, plain))
