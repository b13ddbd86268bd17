"""The electron loop's input, as bench/loop/problem.mts describes it, and the timing of a contender."""

from __future__ import annotations

import json
import math
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from time import perf_counter
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Loop = Callable[[], Floats]


class Problem:
    def __init__(self, path: str) -> None:
        given = json.loads(Path(path).read_text())
        electrons = given["electrons"]
        self.x, self.y, self.t = (np.array(electrons[name], dtype=np.float64) for name in "xyt")
        self.photons = np.array(electrons["photons"], dtype=np.int32)
        self.timing: dict[str, float] = given["timing"]
        self.table: dict[str, Any] = {
            key: np.array(value, dtype=np.float64) if isinstance(value, list) else value
            for key, value in given["table"].items()
        }
        self.files: dict[str, Any] = given.get("files", {})
        self.sensors: int = self.table["sensors"]
        self.slices: int = self.table["slices"]
        self.bins = math.ceil(self.timing["length"] / self.timing["binWidth"])
        self.slice_duration: float = (
            self.table["gap"] / self.slices / self.timing["elDriftVelocity"] / self.timing["binWidth"]
        )
        self.shares = max(1, math.ceil(self.slice_duration))


@lru_cache(maxsize=None)
def prepared(module: str, path: str) -> Loop:
    """Loading tables is not part of the loop, for any contender."""
    loop: Loop = import_module(module).prepare(Problem(path))
    return loop


def prepare(module: str, path: str) -> None:
    prepared(module, path)


def solve(module: str, path: str, output: str) -> None:
    np.ascontiguousarray(prepared(module, path)()).tofile(output)


def seconds(module: str, path: str) -> float:
    loop = prepared(module, path)
    began = perf_counter()
    loop()
    return perf_counter() - began
