"""The progress bar."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

from tqdm import tqdm

PATIENCE = 1.0
"""A run of fewer seconds makes no bar, which would take longer than a short run does."""


@contextmanager
def progress_bar(start: float, end: float, is_wanted: bool) -> Iterator[Callable[[float], None]]:
    """Gives a function that shows how far a time lies on the way from `start` to `end`."""
    began = time.monotonic()
    bar: tqdm[NoReturn] | None = None

    def show(t: float) -> None:
        nonlocal bar
        done = abs(t - start)
        if bar is not None:
            bar.update(done - bar.n)
        elif is_wanted and time.monotonic() - began > PATIENCE:
            style = "{l_bar}{bar}| {remaining} left"
            bar = tqdm(initial=done, total=abs(end - start), leave=False, bar_format=style)

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()
