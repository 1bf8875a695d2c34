"""A run of the Python package to t = 1, set-up included: package_run.py DATA.npz REFERENCE.npz STEPS"""

import sys
import time

import numpy as np
import roughwave
from array_step import relative_error

data, reference, steps = sys.argv[1:]
start, exact = ([np.load(path)[name] for name in "uv"] for path in (data, reference))
began = time.perf_counter()
run = roughwave.solve(start[0], start[1], force="sin(u)", dt=1 / int(steps), progress=False)
seconds = time.perf_counter() - began
print(f"ms {1e3 * seconds:.3f} error {relative_error(run.u, run.v, exact):.4e}")
