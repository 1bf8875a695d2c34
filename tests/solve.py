"""The `solve` example against NumPy: python3 tests/solve.py target/debug/examples/solve"""

import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
import unittest
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

SOLVE = Path(sys.argv.pop(1)).resolve()


def attempt(flags: str, limit: Callable[[], None] | None = None) -> subprocess.CompletedProcess[str]:
    command = [SOLVE, *flags.split()]
    return subprocess.run(command, capture_output=True, text=True, check=False, preexec_fn=limit)


def solve(flags: str) -> dict[str, np.ndarray]:
    result = attempt(f"{flags} --out out.npz")
    assert result.returncode == 0, result.stderr
    with np.load("out.npz") as arrays:
        return dict(arrays)


class Solve(unittest.TestCase):
    def test_reads_every_numeric_type_in_either_order(self) -> None:
        counts = np.arange(24).reshape(2, 3, 4)
        for code in "?bBhHiIlLefdgFDG":
            kind = np.dtype(code).kind
            values = counts + {"i": -7, "f": -7.5, "c": -7.5 + 1j * counts[::-1]}.get(kind, 0)
            for endianness, order in ["<C", ">F"]:
                data = values.astype(endianness + code, order=order)
                np.save("u0.npy", data)
                u = solve("--u0 u0.npy --f zero --t-end 0")["u"]
                assert_allclose(u, data.astype(complex), atol=1e-13, err_msg=str(data.dtype))

    def test_follows_a_complex_plane_wave(self) -> None:
        x, y = np.meshgrid(np.arange(8) / 8, np.arange(6) / 6, indexing="ij")
        u0 = 0.5 * np.exp(2j * np.pi * (x - 2 * y))
        frequency = np.sqrt((2 * np.pi / 3) ** 2 + (4 * np.pi / 5) ** 2 + 1 + 0.25)
        np.save("u0.npy", u0)
        np.save("v0.npy", -1j * frequency * u0)
        flags = "--u0 u0.npy --v0 v0.npy --length 3,5 --mass 1 --f defocusing --dt=-0.01 --t-end=-0.255"
        for scheme in ["--scheme slri3", "--parasite filter", "--implicit", "--dealias pad:2"]:
            result = solve(f"{flags} {scheme} --every 10")
            assert_allclose(result["u"], u0 * np.exp(0.255j * frequency), atol=1e-5)
            assert_allclose(result["times"], [0, -0.1, -0.2])
            assert_allclose(result["energies"], 15 * (frequency**2 / 4 - 1 / 64), rtol=1e-4)
            self.assertEqual(result["t"], -0.255)

    def test_drives_both_ends_by_formulas(self) -> None:
        x = (np.arange(128) + 0.5) / 128
        np.savez("wave.npz", u=np.sin(-2 * x), v=2 * np.cos(-2 * x))
        box = "--length 1 --f zero --param W=4 --boundary Value:sin(max(W*t/2,0))/slope:-W/2*cos(2*t-2)"
        solve(f"{box} --u0 wave.npz --t-end 0.555 --checkpoint run.npz")
        result = solve(f"{box} --resume run.npz --t-end 2")
        assert_allclose(result["u"], np.sin(4 - 2 * x), atol=1e-6)
        for flags, cause in [
            ("--resume run.npz --with-changes", "--boundary"),
            (f"{box.replace('2*t-2', '2*t-3')} --resume run.npz", "2*t-3"),
            (f"{box} --scheme slri2", "warped-gauss"),
            ("--boundary value:sin(x)/neumann", "sin(x)"),
            ("--shape 8,8 --boundary value:t/neumann", "1D"),
        ]:
            self.assertIn(cause, attempt(flags).stderr, flags)

    def test_meets_a_tolerance_on_the_breather(self) -> None:
        x = np.arange(512) * 80 / 512 - 40
        envelope = 0.8 / np.cosh(0.8 * x)
        np.save("u0.npy", 0 * x)
        np.save("v0.npy", 4 * envelope)
        flags = "--u0 u0.npy --v0 v0.npy --length 80 --f sine-gordon --t-end 10"
        result = solve(f"{flags} --tolerance 1e-8")
        q = envelope * np.sin(6) / 0.6
        assert_allclose(result["u"], 4 * np.arctan(q), atol=1e-8, rtol=0)
        assert_allclose(result["v"], 4 * envelope * np.cos(6) / (1 + q * q), atol=1e-8, rtol=0)

    def test_notices_a_lone_kink(self) -> None:
        np.save("u0.npy", 4 * np.arctan(np.exp(np.linspace(-30, 30, 256, endpoint=False))))
        result = attempt("--u0 u0.npy --length 60 --f sine-gordon --scheme warped-gauss")
        summary = dict(line.split(maxsplit=1) for line in result.stdout.splitlines())
        self.assertGreater(float(summary["short_wave_share"]), 0.1)
        self.assertIn("shortest", result.stderr)

    def test_runs_a_large_cube(self) -> None:
        wave = np.cos(np.arange(128) * 2 * np.pi / 128)
        u0 = 1e-6 * wave[:, None, None] * wave[:, None] * wave
        np.save("u0.npy", u0)
        assert_allclose(solve("--u0 u0.npy --t-end 0.1")["u"], u0 * np.cos(0.1 * 2**0.5), atol=1e-11)

    def test_resumes_from_a_checkpoint_that_numpy_reads(self) -> None:
        first = solve("--shape 6,8,10 --t-end 0.5 --checkpoint saved.npz")
        with np.load("saved.npz") as saved:
            u = np.fft.irfftn(saved["u_hat"][..., 0], (6, 8, 10), range(3), norm="forward")
        assert_allclose(u, first["u"], atol=1e-15)
        assert_array_equal(solve("--resume saved.npz")["u"], solve("--shape 6,8,10")["u"])

    def test_takes_walls_damping_and_a_bias(self) -> None:
        x = (np.arange(32) + 0.5) * np.pi / 32
        np.save("u0.npy", np.outer(np.cos(x), np.sin(2 * x)))
        flags = f"--u0 u0.npy --f zero --length {np.pi} --boundary neumann,dirichlet"
        decay = np.exp(-1) * (np.cos(2) + np.sin(2) / 2)
        assert_allclose(solve(f"{flags} --damping 2")["u"], decay * np.load("u0.npy"), atol=1e-13)
        np.save("sponge.npy", np.full((32, 32), 2))
        split = solve(f"{flags} --sponge sponge.npy --scheme warped-gauss")
        assert_allclose(split["u"], decay * np.load("u0.npy"), atol=1e-4)

        x = np.arange(256) * 40 / 256
        np.save("u0.npy", 4 * np.arctan(np.exp(x - 20)) - np.arcsin(0.1))
        flags = "--f sine-gordon --bias -0.1 --damping 0.1 --scheme warped-gauss"
        solve(f"{flags} --u0 u0.npy --length 40 --boundary jump:{2 * np.pi} --dt 0.1 --checkpoint a")
        fluxon = solve(f"{flags} --resume a --t-end 400")
        self.assertAlmostEqual(-40 * fluxon["v"].mean() / (2 * np.pi), 0.618253, 5)

    def test_takes_formulas_and_ends(self) -> None:
        built_in = solve("--shape 32 --f phi4")
        for text in ["--force u-u^3", "--potential a*(1-u^2)^2 --param a=0.25 --checkpoint a"]:
            assert_allclose(solve(f"--shape 32 {text}")["u"], built_in["u"], atol=1e-13)
        again = "--resume a --potential a*(1-u^2)^2 --param a="
        self.assertEqual([attempt(again + a).returncode for a in ["0.25", "1"]], [0, 1])

        x = (np.arange(16) + 0.5) * np.pi / 16
        wave = np.cos(1.5 * x)
        np.save("pair.npy", np.stack([wave, 0 * x], axis=-1))
        box = f"--u0 pair.npy --length {np.pi} --boundary neumann/value:0 --fields p,q"
        pair = solve(f"{box} --force q;p --tolerance 1e-9 --norm 0")["u"]
        slow, fast = np.cos(np.sqrt([1.25, 3.25]))
        assert_allclose(pair, np.outer(wave, [slow + fast, slow - fast]) / 2, atol=1e-8)

    def test_has_a_heat_bath(self) -> None:
        np.save("rest.npy", np.zeros(2**14))
        bath = "--f zero --mass 1 --damping 1 --temperature 0.3 --seed 5 --t-end"
        start = f"--u0 rest.npy --length {2**13} --dt 0.5 {bath}"
        whole = solve(f"{start} 20")
        self.assertAlmostEqual(np.mean(whole["v"] ** 2) * 0.5, 0.3, delta=0.01)
        solve(f"{start} 10 --checkpoint a")
        assert_array_equal(solve(f"--resume a {bath} 20")["v"], whole["v"])

    def test_agrees_with_numpy_on_odd_files(self) -> None:
        np.save("mask.npy", np.array([0, 255, 0, 1], np.uint8).view(bool))
        with open("mask.npy", "ab") as file:
            file.write(b"more")
        assert_allclose(solve("--u0 mask.npy --t-end 0")["u"], [0, 1, 0, 1], atol=1e-15)
        np.savez("named.npz", u=np.arange(4), v0=np.arange(4))
        self.assertIn('"v0"', attempt("--u0 named.npz --t-end 0").stderr)
        self.assertIn('called v, only ["u", "v0"]', attempt("--u0 mask.npy --v0 named.npz").stderr)
        with zipfile.ZipFile("bare.npz", "w") as bare:
            bare.write("mask.npy", "u")
            bare.write("mask.npy", "v")
        assert_allclose(solve("--u0 bare.npz --t-end 0")["v"], np.load("bare.npz")["v"] != 0, atol=1e-15)

    def test_takes_symmetric_data_at_the_cells_centres(self) -> None:
        np.save("centres.npy", np.cos((np.arange(32) + 0.5) * np.pi / 16))
        np.save("ends.npy", np.cos(np.linspace(0, 2 * np.pi, 32)))
        self.assertEqual(attempt("--u0 centres.npy").stderr, "")
        self.assertIn("repeats", attempt("--u0 ends.npy").stderr)

    def test_removes_what_a_kill_left_long_ago(self) -> None:
        old, new = Path(".roughwave-1-0.partial"), Path(".roughwave-2-0.partial")
        old.touch()
        new.touch()
        os.utime(old, (0, 0))
        solve("--shape 8")
        self.assertEqual((old.exists(), new.exists()), (False, True))

    def test_keeps_runs_apart(self) -> None:
        # The second has the same energy to many digits.
        for other in ["--f phi4", "--scheme gauss"]:
            for end, more in [(0.5, ""), (0.5, "--with-changes"), (0.55, "")]:
                solve(f"--shape 16 --scheme lawson4 --t-end {end} --checkpoint a")
                solve(f"--shape 16 --every 10 --t-end {end} {other}")
                resumed = solve(f"--resume a --scheme lawson4 --every 10 {more}")
                self.assertEqual(resumed["times"][0], end)

    def test_keeps_the_energies_through_kills(self) -> None:
        flags, journal = "--shape 16 --scheme gauss --every 2", Path("out.npz.energies")
        for resume, lines in [("", 20), ("--resume a", 40)]:
            words = f"{flags} --t-end 1e6 --checkpoint a --out out.npz {resume}".split()
            with subprocess.Popen([SOLVE, *words]) as child:
                deadline = time.monotonic() + 60
                while time.monotonic() < deadline and not (
                    journal.exists() and journal.read_text().count("\n") > lines
                ):
                    time.sleep(0.001)
                child.kill()
        with journal.open("a") as cut, np.load("a") as saved:
            cut.write("0.1")
            flags += f" --t-end {saved['time'] + 0.1}"
        resumed = solve(f"{flags} --resume a")
        self.assertFalse(journal.exists())
        np.testing.assert_equal(resumed, solve(flags))

    def test_reads_input_as_people_write_it(self) -> None:
        for flags in ["--dt -1e-3 --t-end -1e-2", "--dt -.5 --t-end -1. --mass -.5 --shift -1e-1"]:
            self.assertLess(solve(f"--shape 8 {flags}")["t"], 0)
        for descr, shape in [("'<f8'", "(4L,)"), ("'<d'", "(4,)"), ('"float64"', "( 4, )")]:
            header = f"{{'shape': {shape}, 'fortran_order': False, 'descr': {descr}}}\n".encode()
            start = b"\x93NUMPY\x01\x00" + len(header).to_bytes(2, "little")
            Path("odd.npy").write_bytes(start + header + np.arange(4.0).tobytes())
            assert_allclose(solve("--u0 odd.npy --t-end 0")["u"], np.arange(4), atol=1e-15)

        first = solve("--shape 8,6 --t-end 0.5")
        np.savez_compressed("packed.npz", u=first["u"], v=first["v"])
        os.replace("out.npz", "first.npz")
        for name in ["first.npz", "packed.npz"]:
            assert_allclose(solve(f"--u0 {name} --t-end 0")["v"], first["v"], atol=1e-14)

    def test_gives_a_notice_on_doubtful_input(self) -> None:
        x = np.linspace(-30, 30, 256, endpoint=False)
        np.save("zero.npy", np.zeros((1, 256)))
        np.save("row.npy", [3.2 / np.cosh(0.8 * x)])
        np.save("closed.npy", np.sin(np.linspace(0, 2 * np.pi, 16)))
        np.save("open.npy", np.sin(np.linspace(0, 2 * np.pi, 16, endpoint=False)))
        row = "--u0 zero.npy --v0 row.npy --length 60 --f sine-gordon --every 1"
        self.assertAlmostEqual(solve(row)["energies"][0], 12.8)
        self.assertEqual(attempt("--u0 open.npy --checkpoint a").stderr, "")
        for flags, words in [
            (row, "one point"),
            ("--u0 closed.npy", "endpoint=False"),
            ("--resume a --u0 open.npy", "--u0 is ignored"),
            ("--resume a --seed 2", "--seed is ignored"),
            ("--resume a --rough 2", "--rough is ignored"),
            ("--shape 8 --scheme strang --parasite filter", "--parasite is ignored"),
        ]:
            result = attempt(flags)
            self.assertEqual(result.returncode, 0, flags)
            self.assertIn(words, result.stderr)

    def test_loses_no_result(self) -> None:
        whole = solve("--shape 16 --every 10")
        solve("--shape 16 --every 10 --t-end 0.55 --checkpoint a")
        for _ in range(2):
            assert_array_equal(solve("--resume a --every 10")["energies"], whole["energies"])

        def fill_the_disk() -> None:
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

        before = sorted(Path().iterdir()), Path("out.npz").read_bytes()
        for flag in ["--out", "--checkpoint"]:
            result = attempt(f"{flag} out.npz", fill_the_disk)
            self.assertEqual((result.returncode, len(result.stderr.splitlines())), (1, 1))
            self.assertEqual((sorted(Path().iterdir()), Path("out.npz").read_bytes()), before)

        # The result fits, and the checkpoint does not.
        for more in ["", "--every 100", "--every 100 --force sin(u)"]:
            Path("out.npz").unlink()
            result = attempt(f"--shape 16 --out out.npz --checkpoint a {more}", fill_the_disk)
            self.assertIn("too large", result.stderr)
            with np.load("out.npz") as kept:
                assert_allclose(kept["u"], whole["u"], atol=1e-13)

        failing = "--shape 128 --f sine-gordon --dt 0.1 --t-end 100 --every 5 --out out.npz"
        self.assertEqual(attempt(failing).returncode, 1)
        with np.load("out.npz") as failed:
            self.assertTrue(failed["failed"] and len(failed["energies"]) > 5)
        self.assertEqual(attempt("--shape 16 --out /dev/null").returncode, 0)

    def test_refuses_what_does_not_fit_in_memory(self) -> None:
        def limit() -> None:
            resource.setrlimit(resource.RLIMIT_AS, (600_000 * 1024,) * 2)

        for points in [4194301, 4194304, 2097143, 2**23]:
            result = attempt(f"--shape {points} --t-end 0.01", limit)
            self.assertTrue(result.returncode == 0 or "cannot allocate" in result.stderr, points)

    def test_refuses_with_the_cause(self) -> None:
        np.save("nan.npy", [0, np.nan])
        np.save("text.npy", ["a"])
        np.save("four.npy", np.zeros((2, 2, 2, 2)))
        Path("cut.npy").write_bytes(Path("four.npy").read_bytes()[:-1])
        for flags, code, cause in [
            ("--u0 nan.npy", 1, "index [1]"),
            ("--u0 text.npy", 1, "not numeric"),
            ("--u0 four.npy", 1, "4 axes"),
            ("--u0 cut.npy", 1, "size"),
            ("--resume four.npy", 1, "no checkpoint"),
            ("--dt 0", 1, "not zero"),
            ("--t-end=-1", 1, "sign of τ"),
            ("--dt 1e-300", 1, "number of steps"),
            ("--dt 1e-300 --t-end=-1e300", 1, "t = -1e300 cannot be reached from t = 0 with τ = 1e-300"),
            ("--shape 100000,100000,100000", 1, "cannot allocate"),
            ("--out nowhere/out.npz", 1, "cannot write"),
            ("--shape 128 --f sine-gordon --dt 0.1 --t-end 100", 1, "parasitic"),
            ("--checkpoint a.npz --out ./a.npz", 2, "overwrite"),
            ("--scheme verlet", 1, "unstable"),
            ("--shape 16 --tolerance 1e-17", 1, "out of reach"),
            ("--u0 nan.npy --out nan.npy", 2, "overwrite an input"),
            ("--boundary jump:1", 1, "f(u + J)"),
            ("--boundary open", 2, "neumann"),
            ("--scheme euler", 2, "slri2"),
        ]:
            result = attempt(flags)
            self.assertEqual(result.returncode, code, flags)
            self.assertIn(cause, result.stderr)
            self.assertNotRegex(result.stderr, r"\d{20}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        unittest.main()
