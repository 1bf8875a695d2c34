"""A run that you step yourself."""

import os
from collections.abc import Callable
from typing import NoReturn, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import Run, Setup
from ._settings import Data, Field, Path, Settings, packed, real, setup


class Solver:
    """A run at one time. Its keywords are those of `solve`, with `dt` and no `tolerance`.

    It releases the interpreter's lock while it works, and serves one thread at a time.
    """

    def __init__(self, u0: Data = None, v0: Data = None, **settings: Unpack[Settings]) -> None:
        if settings.get("tolerance") is not None:
            raise ValueError("a tolerance needs a final time; call solve, and take its .solver")
        self._start(setup(u0, v0, settings), settings)

    def _start(self, prepared: Setup, settings: Settings) -> float | None:
        self._run, estimate = prepared.start()
        self._params = {str(name): value for name, value in (settings.get("params") or {}).items()}
        self._is_resumed = settings.get("resume") is not None
        self.coordinates: tuple[NDArray[np.float64], ...] = tuple(self._run.coordinates())
        """The points along each axis."""
        self._shape = tuple(map(len, self.coordinates))
        return estimate

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Solver cannot be pickled; pass on u, v and the snapshots, or save a checkpoint")

    @property
    def t(self) -> float:
        """The time."""
        return self._run.status()[0]

    @property
    def dt(self) -> float:
        """The step τ."""
        return self._run.status()[1]

    @property
    def steps(self) -> int:
        """The whole steps so far."""
        return self._run.status()[2]

    @property
    def scheme(self) -> str:
        """The scheme's name in the Rust library."""
        return self._run.status()[3]

    @property
    def u(self) -> Field:
        """A copy of u."""
        return self._field(self._run.u(), self._shape)

    @property
    def v(self) -> Field:
        """A copy of u_t."""
        return self._field(self._run.v(), self._shape)

    def at(self, *position: float) -> tuple[Field, Field]:
        """u and u_t at any place in the box, by interpolation."""
        u, v = self._run.at(list(position))
        return self._field(u, ()), self._field(v, ())

    def _field(self, values: NDArray[np.float64], points: tuple[int, ...]) -> Field:
        axes, is_complex = self._run.value_type()
        shape = [*points, *axes]
        return values.view(np.complex128).reshape(shape) if is_complex else values.reshape(shape)

    def step(self) -> None:
        """Takes one step."""
        self._run.step()

    def advance_to(self, t: float, progress: Callable[[float], object] | None = None) -> None:
        """Goes on to exactly the time t. Ctrl-C stops it at a whole step.

        `progress` is told the time ten times a second. It must not use the solver.
        """
        self._run.advance_to(t, progress)

    def advance_until(self, end: float, event: Callable[["Solver"], ArrayLike]) -> float | None:
        """Goes on until `event(solver)` changes its sign, and gives that time, or None at `end`.

        The sign is read after each step, so two changes within one step are missed. Another call
        finds the next change. `event` reads a copy of the run, so what it changes is lost.
        """
        run = self._run

        def read(copy: Run) -> float:
            self._run = copy
            value = event(self)
            if isinstance(value, bool | np.bool_):
                raise TypeError("an event must change its sign; write a - b in place of a > b")
            return real("the event's value", value)

        try:
            return run.advance_until(end, read)
        finally:
            self._run = run

    def times(self, every: float, end: float) -> list[float]:
        """Times that are `every` apart, from now up to and with `end`."""
        return self._run.times(every, end)

    def energy(self) -> float:
        """The energy. A force from text has none, and a potential has."""
        return self._run.energy()

    def energy_density(self) -> NDArray[np.float64]:
        """The energy in a unit of volume, at each point."""
        return self._run.energy_density().reshape(self._shape)

    def momentum(self) -> list[float]:
        """The momentum along each axis."""
        return self._run.momentum()

    def charge(self) -> float:
        """The conserved charge of one complex field."""
        return self._run.charge()

    def parasite(self) -> float | None:
        """The relative size of a symmetrised scheme's parasitic mode, if it has been measured."""
        return self._run.parasite()

    def short_wave_share(self) -> float:
        """The share of the energy in the grid's shortest waves. A large one calls for more points."""
        return self._run.short_wave_share()

    def set_fields(self, u: ArrayLike, v: ArrayLike) -> None:
        """Replaces u and u_t."""
        shape = (*self._shape, *self._run.value_type()[0])
        self._run.set_fields(packed("u", u, shape), packed("v", v, shape))

    def set_params(self, **values: float) -> None:
        """Changes some of the formula's parameters."""
        if unknown := sorted(values.keys() - self._params.keys()):
            raise ValueError(f"{unknown} are not among the params, {list(self._params)}")
        changed = self._params | values
        self._run.set_parameters([real(*pair) for pair in changed.items()])
        self._params = changed

    def set_dt(self, dt: float) -> None:
        """Changes the step."""
        self._run.set_tau(dt)

    def set_temperature(self, temperature: float) -> None:
        """Changes the temperature of the heat bath."""
        self._run.set_temperature(temperature)

    def save(self, path: Path) -> None:
        """Writes a checkpoint, from which `resume=` goes on."""
        self._run.save(path)

    def open_recording(self, path: Path) -> None:
        """Makes a Zarr store for `record`. A resumed run goes on in its own store."""
        self._run.open_recording(path, self._is_resumed and os.path.exists(path))

    def record(self, **series: float) -> None:
        """Adds u and v to the store, and a value to each of your series."""
        self._run.record(list(series.items()))
