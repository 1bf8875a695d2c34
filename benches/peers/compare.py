"""Prints the tables of docs/performance.md: python3 benches/peers/compare.py [SECTION ...]

Programs run in alternation, and a ratio is the median over the rounds, with its range. Programs
that solve one problem must agree on the answer. It needs Linux, gcc and FFTW; the sections `python`
and `race` need NumPy, JAX and `examples/python`, and `mpi` and `model` need Open MPI.
"""

import argparse
import functools
import json
import math
import os
import re
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

HERE = Path(__file__).resolve().parent
WORK = HERE.parents[1] / "target" / "peers"
NUMBER = re.compile(r"-?[0-9.]+(e-?[0-9]+)?")
SCHEMES = ("slri1", "slri2")
MPIRUN = (
    "mpirun --allow-run-as-root --host localhost:3 --oversubscribe --mca pml ob1 "
    "--mca btl self,vader --mca oob_tcp_if_include lo -np"
).split()

Command = list[object]
Report = dict[str, float]
"""The `name value` pairs that a program prints, and its `peak_bytes`."""


@functools.cache
def rust(kind: str, name: str, features: str = "") -> str:
    """Builds as a user's crate does: plain `--release`."""
    build = ["cargo", "build", "--release", "--message-format=json", f"--{kind}", name]
    messages = subprocess.check_output([*build, "--features", features], cwd=HERE, text=True)
    paths = (json.loads(line).get("executable") for line in messages.splitlines())
    return [path for path in paths if path][-1]


@functools.cache
def yardstick(*defines: str) -> Path:
    flags = "-O3 -ffast-math -march=native -mprefer-vector-width=512 -fopenmp".split()
    libraries = "-lfftw3_omp -lfftw3 -lmvec -lm".split()
    program = WORK / f"fftw_step{len(defines)}"
    subprocess.check_call(["gcc", *flags, *defines, HERE / "fftw_step.c", *libraries, "-o", program])
    return program


def run(command: Command) -> Report:
    environment = os.environ | {"FFTW_WISDOM": str(WORK / "wisdom")}
    child = subprocess.Popen(map(str, command), stdout=subprocess.PIPE, text=True, env=environment)
    assert child.stdout
    words = child.stdout.read().split()
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    numbers = {name: float(word) for name, word in zip(words, words[1:]) if NUMBER.fullmatch(word)}
    return numbers | {"peak_bytes": 1024 * usage.ru_maxrss}


def alternate(commands: list[Command], rounds: int) -> list[list[Report]]:
    """The reports of each command. They must agree on u(0), or on the energy."""
    reports = [[run(command) for command in commands] for _ in range(rounds)]
    for key in ("u0", "energy"):
        answers = [report[key] for report in reports[0] if key in report]
        if answers and not max(answers) - min(answers) <= 1e-9:
            sys.exit(f"the answers differ, {answers}: {commands}")
    return [list(column) for column in zip(*reports)]


def values(reports: list[Report], key: str = "us_per_step") -> list[float]:
    return [report[key] for report in reports]


def ratio(above: Iterable[float], below: Iterable[float]) -> str:
    ratios = [a / b for a, b in zip(above, below)]
    return f"{statistics.median(ratios):.2f} ({min(ratios):.2f}–{max(ratios):.2f})"


def problem(scheme: str, axes: int, points: int, threads: int = 1) -> Command:
    """Enough steps for about a quarter of a second, and few enough to keep the parasite small."""
    return [scheme, axes, points, threads, max(5, min(600, 25_000_000 // points**axes))]


def ours(*arguments: object) -> Command:
    return [rust("bench", "roughwave_step"), *arguments]


def solve(*arguments: object) -> Command:
    return [rust("example", "solve"), *arguments]


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def against_c(rounds: int) -> None:
    row("axes, points, threads", "sLRI1, µs", "C over ours", "sLRI2, µs", "C over ours", "set-up, steps")
    lines = [(1, points, 1) for points in (256, 1024, 8192, 6000, 2**20)]
    squares = [(2, 512, 1), (2, 512, 2), (2, 480, 1), (2, 1000, 1), (2, 504, 1)]
    for grid in [*lines, *squares, (3, 96, 1), (3, 128, 1), (3, 128, 2), (3, 256, 1)]:
        cells, set_up = [], []
        for case in (problem(scheme, *grid) for scheme in SCHEMES):
            c, own = alternate([[yardstick(), *case], ours(*case)], rounds)
            cells += [f"{statistics.median(values(own)):.1f}", ratio(values(c), values(own))]
            set_up.append(round(statistics.median(run["us_set_up"] / run["us_per_step"] for run in own)))
        row(grid, *cells, set_up)


def walls(rounds: int) -> None:
    row("axes, points", "C over ours between walls, sLRI1", "sLRI2")
    for grid in [(1, 8192), (2, 512), (3, 128)]:
        cases = (problem(scheme, *grid) for scheme in SCHEMES)
        pairs = ([[yardstick("-DWALLS"), *case], ours(*case, "--walls")] for case in cases)
        row(grid, *(ratio(*map(values, alternate(pair, rounds))) for pair in pairs))


def warped_gauss(rounds: int) -> None:
    row("axes, points", "`WarpedGauss` over sLRI2, sin u", "the same, −u³")
    for grid in [(1, 8192), (2, 512), (3, 128)]:
        cells = []
        for flags in ([], ["--cubic"]):
            commands = [ours(*problem(scheme, *grid), *flags) for scheme in ("warped-gauss", "slri2")]
            times = [[run(command)["us_per_step"] for command in commands] for _ in range(rounds)]
            cells.append(ratio(*zip(*times)))
        row(grid, *cells)


def against_python(rounds: int) -> None:
    row("axes, points", "scheme", "NumPy over ours", "JAX over ours")
    for grid in [(1, 8192), (2, 512), (3, 128)]:
        for scheme in (*SCHEMES, "etdrk4"):
            case, steps = [scheme, *grid], {1: 300, 2: 20, 3: 4}[grid[0]]
            peers = [[sys.executable, HERE / "array_step.py", name, *case, steps] for name in ("numpy", "jax")]
            own, numpy, jax = map(values, alternate([ours(*case, os.cpu_count(), steps), *peers], rounds))
            row(grid, scheme, ratio(numpy, own), ratio(jax, own))


def race(rounds: int) -> None:
    """The time to an error of 1e-6 on θ = 1 data at 8192 points."""
    row("data", "`WarpedGauss`, ms", "ETDRK4 in NumPy over it", "in JAX", "Strang at C's sLRI1 step", "the package")
    for name in ("rough-1d", "gaussian-1d"):
        cost: Command = [rust("bench", "cost"), name]
        data, reference = WORK / "data.npz", WORK / "reference.npz"
        run([*cost, "--export", WORK])
        etdrk4_steps, strang_steps = (run([*cost, scheme])["steps"] for scheme in ("Etdrk4", "Strang"))
        peers = [
            [sys.executable, HERE / "array_step.py", peer, "etdrk4", data, reference, int(etdrk4_steps)]
            for peer in ("numpy", "jax")
        ]
        own_steps = int(run([*cost, "WarpedGauss"])["steps"])
        peers.append([sys.executable, HERE / "package_run.py", data, reference, own_steps])
        commands = [[*cost, "WarpedGauss"], *peers, [yardstick(), *problem("slri1", 1, 8192)]]
        best, numpy, jax, package, c = alternate(commands, rounds)
        if not max(values(best + numpy + jax + package, "error")) <= 1e-6:
            sys.exit("a run missed the error of 1e-6")
        own, strang = values(best, "ms"), [strang_steps * us / 1e3 for us in values(c)]
        others = (values(numpy, "ms"), values(jax, "ms"), strang, values(package, "ms"))
        row(name, f"{statistics.median(own):.1f}", *(ratio(other, own) for other in others))


def memory(_: int) -> None:
    row("sLRI2", "peak bytes a point", "before u is read")
    shape, case = ["--shape", "256,256,256"], problem("slri2", 3, 256)
    for name, points, command in [
        ("C, 256³", 256, [yardstick(), *case]),
        ("ours, 256³", 256, ours(*case)),
        ("`WarpedGauss`, 256³", 256, ours(*problem("warped-gauss", 3, 256))),
        ("ours, 252³", 252, ours(*problem("slri2", 3, 252))),
        ("`solve --out`, 256³", 256, solve(*shape, "--t-end", 0.055, "--out", WORK / "out.npz")),
        ("ours, 512³", 512, ours(*problem("slri2", 3, 512, 2))),
    ]:
        report = run(command)
        peaks = (report["peak_bytes"], 1024 * report.get("stepping_kib", 0))
        row(name, *(f"{peak / points**3:.1f}" if peak else "" for peak in peaks))


def mpi(rounds: int) -> None:
    def commands(points: int, end: float) -> list[Command]:
        flags = ["--shape", f"{points},{points},{points}", "--t-end", end, "--threads", 1, "--timing"]
        launches = [[*MPIRUN, ranks, rust("example", "solve_mpi", "mpi")] for ranks in (1, 2)]
        threaded = solve(*flags[:4], "--threads", 2, "--timing")
        return [solve(*flags), *([*launch, *flags] for launch in launches), threaded]

    serial, one, two, threads = map(values, alternate(commands(128, 0.3), rounds))
    whole, _, shared, _ = (values(each, "peak_bytes") for each in alternate(commands(256, 0.05), 1))
    row("128³: 1 rank over serial", "1 rank over 2", "2 threads over 2 ranks", "256³: memory, 2 ranks over 1")
    row(ratio(one, serial), ratio(one, two), ratio(threads, two), f"{shared[0] / whole[0]:.2f}")


def model(rounds: int) -> None:
    """Large runs of sLRI2, from the messages between two ranks and the work of one."""
    subprocess.check_call(["mpicc", "-O2", HERE / "messages.c", "-o", WORK / "messages"])
    messages, step = alternate([[*MPIRUN, 2, WORK / "messages"], ours(*problem("slri2", 3, 256))], rounds)
    keys = ("us_a_message", "gb_a_second", "hidden_share")
    latency, bandwidth, hidden = (statistics.median(values(messages, key)) for key in keys)
    work_a_point = 1e-6 * statistics.median(values(step)) / 256**3
    print(f"{latency} µs a message, {bandwidth} GB/s, {hidden} hidden, {1e9 * work_a_point:.1f} ns a point")
    row("n", "ranks", "work, s", "sent by a rank, MB", "messages", "efficiency as measured", "at 1 GB/s and 2 µs")
    for points, ranks in [(1024, 64), (1024, 4096), (2048, 2048), (4096, 16384)]:
        work, sent = work_a_point * points**3 / ranks, 4 * 8 * points**3 * (ranks - 1) / ranks**2
        subtrees = 4 ** math.ceil(math.log(2 * ranks, 4))
        count = max(4 * subtrees * (ranks - 1) // ranks, math.ceil(sent / 2**18))
        waits = (1e-6 * us * count + 1e-9 * sent / speed for us, speed in [(latency, bandwidth), (2, 1)])
        shares = (f"{work / (work + (1 - max(hidden, 0)) * wait):.0%}" for wait in waits)
        row(points, ranks, f"{work:.3f}", f"{sent / 1e6:.0f}", count, *shares)


SECTIONS: dict[str, Callable[[int], None]] = {
    "c": against_c,
    "walls": walls,
    "warped-gauss": warped_gauss,
    "python": against_python,
    "race": race,
    "memory": memory,
    "mpi": mpi,
    "model": model,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no section {unknown}; choose from {', '.join(SECTIONS)}")
    WORK.mkdir(parents=True, exist_ok=True)
    for section in arguments.sections or SECTIONS:
        print(f"\n{section}")
        SECTIONS[section](arguments.rounds)
