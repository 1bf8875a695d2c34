"""Recordings against xarray: python3 tests/recordings.py SOLVE SOLVE_MPI, both built with `zarr`.

`tests/recordings.rs` calls it with `--kinds FOLDER`, for the stores that the library made there.
"""

import os
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import unittest
import warnings
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

REFERENCE = Path(__file__).resolve().parent / "reference"
MPIRUN = (
    "timeout 120 mpirun --allow-run-as-root --host localhost:3 --oversubscribe --mca pml ob1 "
    "--mca btl self,vader --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1 -np"
).split()


def check_kinds(folder: Path) -> None:
    for name, dims, dtype, x in [
        ("real", "t x", np.float64, np.arange(-2, 2, 0.5)),
        ("complex", "t x y", np.complex64, np.arange(0.5, 4)),
        ("coupled", "t x y z field", np.float64, np.arange(3) / 3),
    ]:
        run = xr.open_zarr(folder / name)
        assert run.u.dims == run.v.dims == tuple(dims.split()) and run.u.dtype == dtype
        assert (run.attrs["scheme"], run.attrs["tau"]) == ("WarpedGauss", 0.1)
        assert_allclose(run.x, x)
        assert_array_equal(run.t, [0, 0.25, 0.5, 0.75, 1])
        assert_array_equal(run.twice, 2 * run.t)
        assert_allclose(run.v[0], run.u[0])
        assert_array_equal(run.u[-1], np.load(folder / f"{name}.npz")["u"])
        run.load().assign(mean=run.u.mean("t")).to_zarr(folder / name, mode="a")


def attempt(flags: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([SOLVE, *flags.split()], capture_output=True, text=True, check=False)


class Recordings(unittest.TestCase):
    def solve(self, flags: str, ranks: int = 0) -> None:
        launch = [*MPIRUN, str(ranks), SOLVE_MPI] if ranks else [SOLVE]
        subprocess.run([*launch, *flags.split()], check=True, stdout=subprocess.DEVNULL)

    def test_ranks_write_what_one_process_does(self) -> None:
        flags = "--shape 7,6,5 --boundary neumann --scheme warped-gauss --record-every 0.125"
        self.solve(f"{flags} --record serial --out serial.npz")
        self.solve(f"{flags} --record shared --t-end 0.5 --checkpoint half", ranks=2)
        self.solve(f"{flags} --record shared --resume half --out shared.npz", ranks=3)
        serial = xr.open_zarr("serial")
        assert_array_equal(serial.t, np.arange(9) / 8)
        assert_array_equal(serial.v[-1], np.load("serial.npz")["v"])
        assert_allclose(np.load("shared.npz")["v"], serial.v[-1], atol=1e-12)
        xr.testing.assert_allclose(xr.open_zarr("shared"), serial, atol=1e-12)

    def test_a_killed_run_goes_on_to_the_same_content(self) -> None:
        flags = "--shape 64 --scheme warped-gauss --t-end 33 --record-every 0.03"
        self.solve(f"{flags} --record unbroken")
        unbroken = xr.open_zarr("unbroken").load()
        flags += " --record killed --every 70 --checkpoint saved"
        for resume, snapshot in [("", 100), (" --resume saved", 500), (" --resume saved", 1030)]:
            child = subprocess.Popen([SOLVE, *(flags + resume).split()], stdout=subprocess.DEVNULL)
            while child.poll() is None and not Path(f"killed/u/c/{snapshot}").exists():
                time.sleep(0.001)
            child.kill()
            child.wait()
            left = xr.open_zarr("killed")
            xr.testing.assert_identical(left, unbroken.isel(t=slice(len(left.t))))
        self.solve(f"{flags} --resume saved")
        xr.testing.assert_identical(xr.open_zarr("killed"), unbroken)

    def test_a_store_of_version_0_2_opens_and_resumes(self) -> None:
        def assert_wave(end: float) -> None:
            run = xr.open_zarr("old")
            assert_array_equal(run.t, np.arange(0, end + 0.1, 0.25))
            assert_allclose(run.u, np.cos(run.t - run.x), atol=1e-14)
            assert_allclose(run.v, -np.sin(run.t - run.x), atol=1e-14)

        # That version wrote the store with these flags to t = 0.75, and the checkpoint at t = 0.5.
        flags = "--f zero --scheme warped-gauss --dt 0.125"
        record = f"{flags} --record old --record-every 0.25 --resume"
        x = np.arange(8) * np.pi / 4
        for name, sign in [("own", 1), ("mirrored", -1)]:
            np.savez("data.npz", u=np.cos(x), v=sign * np.sin(x))
            self.solve(f"{flags} --u0 data.npz --t-end 0.375 --checkpoint {name}")
        shutil.copy(REFERENCE / "recording_v1.npz", "released")
        for checkpoint in ["released", "own"]:
            shutil.copytree(REFERENCE / "recording_v1.zarr", "old")
            self.assertIn("another run", attempt(f"{record} mirrored").stderr)
            assert_wave(0.75)
            self.solve(f"{record} {checkpoint} --t-end 1.5")
            assert_wave(1.5)
            shutil.rmtree("old")

    def test_a_variable_from_xarray_stays_or_nothing_is_cut(self) -> None:
        flags = "--shape 8 --record added --record-every 0.25"
        self.solve(f"{flags} --t-end 0.25 --checkpoint early")
        self.solve(f"{flags} --resume early")
        os.rename("added", "whole")
        run = xr.open_zarr("whole").load()
        like_a_series = run.t.variable.to_base_variable()
        for added, words in [
            (run.assign(w=run.u.mean("t")), None),
            (run.assign(w=run.u.mean("x")), '"w" was added'),
            (run.assign(w=like_a_series), '"w" was added'),
            (run.assign(y=like_a_series), '"y" was added'),
            (run.u.mean("t").to_dataset(name="w"), "dropped its attributes"),
        ]:
            shutil.copytree("whole", "added")
            added.to_zarr("added", mode="a")
            before = xr.open_zarr("added").load()
            result = attempt(f"{flags} --resume early")
            self.assertEqual(result.returncode, 1 if words else 0, result.stderr)
            self.assertIn(words or "", result.stderr)
            xr.testing.assert_identical(xr.open_zarr("added"), before)
            shutil.rmtree("added")

    def test_an_omitted_final_state_gets_a_notice(self) -> None:
        for every, is_omitted in [(0.7, True), (0.1, False)]:
            result = attempt(f"--shape 8 --t-end 2 --record every{every} --record-every {every}")
            self.assertEqual("final state" in result.stderr, is_omitted)
            self.assertEqual(xr.open_zarr(f"every{every}").t[-1] < 2, is_omitted)

    def test_a_full_disk_or_another_run_keeps_what_was_there(self) -> None:
        def fill_the_disk() -> None:
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

        flags = "--record kept --record-every 0.1"
        self.solve(f"{flags} --t-end 0.2 --checkpoint early")
        self.solve("--seed 2 --t-end 0.1 --checkpoint other")
        before = xr.open_zarr("kept").load()
        for more, limit, words in [
            (f"{flags} --resume early", fill_the_disk, "too large"),
            (f"{flags} --resume other", None, "another run"),
            (flags, None, "not empty"),
            ("--record early/below --record-every 0.1", None, "early/below"),
        ]:
            command = [SOLVE, *more.split()]
            result = subprocess.run(command, capture_output=True, text=True, preexec_fn=limit)
            self.assertEqual(result.returncode, 1, more)
            self.assertIn(words, result.stderr)
            xr.testing.assert_identical(xr.open_zarr("kept"), before)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "Consolidated metadata")
    if sys.argv[1] == "--kinds":
        check_kinds(Path(sys.argv[2]))
    else:
        SOLVE, SOLVE_MPI = (Path(sys.argv.pop(1)).resolve() for _ in range(2))
        with tempfile.TemporaryDirectory() as scratch:
            os.chdir(scratch)
            unittest.main(warnings=False)
