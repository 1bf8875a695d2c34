"""The installed package, against exact solutions."""

import _thread
import inspect
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal

import roughwave
from roughwave._settings import Settings
from roughwave.formula import df, exp, f, force, phi, state

CHECKOUT = Path(__file__).parents[3]
SHELL_PAGE = (CHECKOUT / "docs/solve.md").read_text()
X = np.linspace(-30, 30, 512, endpoint=False)
DATA = (0 * X, 3.2 / np.cosh(0.8 * X))
BOX = {"length": 60, "potential": "1 - cos(u)"}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def breather(t):
    return 4 * np.arctan(np.outer(np.sin(0.6 * np.asarray(t)), 0.8 / 0.6 / np.cosh(0.8 * X)))


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual_runs(page):
    blocks = re.findall(r"```python\n(.*?)```", (CHECKOUT / page).read_text(), re.DOTALL)
    names = {}
    exec("\n".join(blocks), names)
    assert_allclose(names["run"].u, breather(10)[0], atol=1e-6)


def test_snapshots_and_recordings_follow_the_breather():
    times = [2.013, 0, 1]
    run = roughwave.solve(*DATA, **BOX, t_end=3, snapshots=times, record="run.zarr", record_every=0.7)
    assert_allclose(run.snapshots.to_xarray().u, breather(times), atol=1e-7)
    assert_allclose(run.solver.coordinates[0], X + 30)
    assert run.solver.energy() == pytest.approx(12.8)
    with xarray.open_zarr("run.zarr", chunks=None) as store:
        assert store.t[-1] == 3
        assert_allclose(store.u, breather(store.t), atol=1e-7)


@pytest.mark.filterwarnings("ignore:.*shortest waves")
@pytest.mark.parametrize("kind", [bool, np.int8, np.uint64, np.float16, ">f8", np.longdouble, np.complex64])
def test_any_array_goes_in_and_stays_unchanged(kind):
    whole = np.asfortranarray(np.random.default_rng(1).integers(0, 5, (12, 10))).astype(kind)
    before, u0 = whole.copy(), whole[::-2, 1:]
    run = roughwave.solve(u0, np.ones(u0.shape), f="phi4", length=[3, np.float32(4)], t_end=0)
    assert_allclose(run.u, u0.astype(complex), atol=1e-14)
    assert_allclose(run.v, 1)
    assert_array_equal(whole, before)


def test_every_flag_of_the_shell_has_a_keyword():
    flags = set(re.findall(r"--([a-z][-\w]*)", "".join(re.findall(r"(?m)^\| (`--.*?) \|", SHELL_PAGE))))
    keywords = {*inspect.signature(roughwave.solve).parameters, *Settings.__annotations__}
    assert {flag.replace("-", "_") for flag in flags} - keywords == {"param", "timing"}


def test_out_carries_the_energies_through_a_resume():
    files = {**BOX, "every": 25, "out": "out.npz", "checkpoint": "saved"}
    run = roughwave.solve(*DATA, **files, t_end=0.5, snapshots=[0.253])
    assert_allclose(run.times, [0, 0.25, 0.5])
    assert_allclose(run.energies, 12.8)
    run.solver.advance_to(2)
    roughwave.solve(resume="saved", **files)
    with np.load("out.npz") as out:
        assert_allclose(out["times"], [0, 0.25, 0.5, 0.75, 1])
        assert_allclose(out["energies"], 12.8)
        assert_allclose(out["u"], breather(1)[0], atol=1e-7)


def test_a_failed_run_leaves_its_history_and_a_checkpoint():
    ending = {"potential": "u * sqrt(1.003 - t)", "t_end": 2}
    with pytest.raises(RuntimeError, match="not finite"):
        roughwave.solve(np.zeros(4), **ending, every=75, out="out.npz", checkpoint="saved")
    with np.load("out.npz") as out:
        assert out["failed"] and out["times"] == pytest.approx([0, 0.75])
    saved = roughwave.Solver(resume="saved", potential=ending["potential"])
    assert_allclose(saved.v, (0.253**1.5 - 1.003**1.5) / 1.5)


def test_events_find_the_zeros_of_the_breather():
    solver = roughwave.Solver(*DATA, **BOX)
    assert solver.advance_until(20, lambda now: now.at(30)[0]) == pytest.approx(np.pi / 0.6)
    assert solver.advance_until(20, lambda _: solver.u[256]) == pytest.approx(2 * np.pi / 0.6)
    with pytest.raises(TypeError, match="one real number"):
        solver.advance_until(20, lambda now: now.u)
    with pytest.raises(TypeError, match="sign"):
        solver.advance_until(20, lambda now: now.u[256] > 1)
    assert solver.advance_until(12, lambda now: now.u[256]) is None
    assert_allclose(solver.u, breather(12)[0], atol=1e-6)


def test_numbers_and_formulas_come_in_many_types():
    class Printed:
        free_symbols = frozenset()

        def __str__(self):
            return "-a*q"

    text = {"force": ["-4*a*p", Printed()], "fields": "p,q", "params": {"a": Fraction(1, 4)}}
    times = np.arange(0, 0.31, 0.1)
    run = roughwave.solve(0, np.ones((4, 2)), **text, t_end=0.3, snapshots=times, tolerance=1e-9, most_steps=1e6)
    assert_allclose(run.snapshots.u[:, 0], np.c_[np.sin(times), 2 * np.sin(times / 2)], atol=1e-8)


def test_coupled_fields_between_walls():
    wave = np.cos(1.5 * (np.arange(16) + 0.5) * np.pi / 16)
    box = {"length": np.pi, "boundary": ["neumann/dirichlet"], "fields": ["p", "q"]}
    run = roughwave.solve(np.outer(wave, [1, 0]), **box, force="g*q; g*p", params={"g": 1})
    slow, fast = np.cos(np.sqrt([1.25, 3.25]))
    assert_allclose(run.u, np.outer(wave, [slow + fast, slow - fast]) / 2, atol=1e-8)


def test_a_checkpoint_resumes_with_its_bath():
    bath = {**BOX, "damping": 0.5, "temperature": 1e-9, "seed": 3, "sponge": np.abs(X) > 25}
    roughwave.solve(*DATA, **bath, t_end=0.5, checkpoint=Path("half"))
    assert_array_equal(roughwave.solve(resume="half", **bath).u, roughwave.solve(*DATA, **bath).u)


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_a_store_with_added_variables_resumes_or_stays_whole():
    store = {**BOX, "record": "run.zarr", "record_every": 0.25}
    roughwave.solve(*DATA, **store, t_end=0.5, checkpoint="half")

    def add(name, axis):
        with xarray.open_zarr("run.zarr", chunks=None) as old:
            xarray.Dataset({name: (axis, old[axis].values)}, attrs=old.attrs).to_zarr("run.zarr", mode="a")

    add("depth", "x")
    roughwave.solve(resume="half", **store)
    add("clock", "t")
    with pytest.raises(roughwave.FileError, match="clock"):
        roughwave.solve(resume="half", **store)
    with xarray.open_zarr("run.zarr", chunks=None) as whole:
        assert_allclose(whole.u, breather([0, 0.25, 0.5, 0.75, 1]), atol=1e-7)
        assert_array_equal(whole.depth, whole.x)


def lri1(tau, s):
    return tau * exp(tau) * force(s)


def lri2(tau, s):
    return exp(tau) * (tau * force(s) + tau**2 * phi(2, -2 * tau) * state(-f(s.u), df(s.u, s.v)))


@pytest.mark.parametrize(("increment", "order"), [(lri1, 1), (lri2, 2)])
def test_a_scheme_in_python_equals_the_built_in_one(increment, order):
    own = roughwave.symmetrize(roughwave.Scheme(increment, order))
    runs = [roughwave.solve(*DATA, **BOX, scheme=scheme, t_end=1.005) for scheme in (own, f"slri{order}")]
    assert_allclose(runs[0].u, runs[1].u, rtol=0, atol=1e-14)


def test_a_fault_in_a_scheme_comes_out_and_changes_nothing():
    def fussy(tau, s):
        return lri1(tau, s) if tau > 0.05 else 1 / 0

    solver = roughwave.Solver(*DATA, **BOX, scheme=roughwave.Scheme(fussy, 1), dt=0.1)
    with pytest.raises(ZeroDivisionError):
        solver.set_dt(0.01)
    solver.step()
    assert solver.t == 0.1


def test_a_formula_from_another_thread_is_refused():
    flow = exp(0.01)
    scheme = roughwave.Scheme(lambda tau, s: flow * force(s), 1)
    with ThreadPoolExecutor() as pool, pytest.raises(ValueError, match="one thread"):
        pool.submit(roughwave.solve, *DATA, scheme=scheme).result()


def test_ctrl_c_stops_a_run_and_leaves_it_usable():
    solver = roughwave.Solver(*DATA, **BOX)
    # The timer's thread can fire only if the run has released the lock.
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        solver.advance_to(1e9)
    solver.step()
    assert solver.energy() == pytest.approx(12.8)


@pytest.mark.parametrize(
    ("keywords", "kind", "words"),
    [
        ({"force": "2u"}, ValueError, "2\\*u"),
        ({"scheme": "verlet", "dt": 1}, ValueError, 'scheme="warped-gauss"'),
        ({"scheme": "euler"}, ValueError, "slri2"),
        ({"dt": 0.1, "tolerance": 1e-3}, ValueError, "'dt' cannot"),
        ({"dt": 0}, ValueError, "^dt is 0"),
        ({"f": "-sin(u)"}, ValueError, "force="),
        ({"force": np.sin}, TypeError, "as text"),
        ({"force": "-u", "every": 5}, ValueError, "potential="),
        ({"force": "a*u", "params": {"a": X}}, TypeError, "one real number"),
        ({"length": [1, 2]}, ValueError, "^length has 2"),
        ({"snapshots": [2]}, ValueError, "between"),
        ({"sponge": X * 1j}, ValueError, "complex"),
        ({"resume": "missing"}, ValueError, "missing"),
        ({"tmax": 1}, TypeError, "tmax"),
        ({"mass": 1j}, TypeError, "mass"),
        ({"sponge": ["a"]}, TypeError, "numbers"),
        ({"scheme": roughwave.Scheme(lambda tau, s: s.u, 1)}, TypeError, "a state"),
        ({"force": "u^3", "t_end": 10}, RuntimeError, "step"),
    ],
)
def test_errors_name_their_cause(keywords, kind, words):
    with pytest.raises(kind, match=words):
        roughwave.solve(*DATA, **{"length": 60, **keywords})


def test_refusals_about_a_bath_are_in_pythons_words():
    with pytest.raises(ValueError, match="temperature="):
        roughwave.Solver(*DATA).set_temperature(1)
    with pytest.raises(ValueError, match="in a loop"):
        roughwave.Solver(*DATA, damping=1, temperature=1).advance_until(1, lambda now: now.t)


def test_a_driven_end_sends_a_wave():
    x = (np.arange(256) + 0.5) / 64
    boundary = "value:a*t^4/neumann"
    run = roughwave.solve(0 * x, length=4, f="zero", boundary=boundary, params={"a": 2}, t_end=1)
    assert_allclose(run.u, 2 * np.maximum(1 - x, 0) ** 4, atol=1e-5)
