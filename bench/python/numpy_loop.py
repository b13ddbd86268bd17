"""The electron loop in NumPy alone."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from problem import Floats, Indices, Loop, Problem

# Electron-sensor pairs taken at once: their temporaries stay in the cache.
BLOCK_PAIRS = 1 << 15


def active_electrons(problem: Problem) -> tuple[Floats, Floats, Floats, Floats]:
    """x, y, the arrival in bins, and photons."""
    inside = problem.x**2 + problem.y**2 < problem.table["radius"] ** 2
    phase = (problem.t[inside] - problem.timing["start"]) / problem.timing["binWidth"]
    return problem.x[inside], problem.y[inside], phase, problem.photons[inside].astype(np.float64)


def spread(problem: Problem, deposits: Floats, first: int) -> Floats:
    """Waveforms from deposits (sensors × consecutive bins from `first`), each shared by a moving sum."""
    shares = problem.shares
    if shares > 1:
        sums = np.cumsum(np.pad(deposits, ((0, 0), (shares, shares - 1))), axis=1)
        deposits = (sums[:, shares:] - sums[:, :-shares]) / shares
        first -= shares // 2
    begin, end = max(first, 0), min(first + deposits.shape[1], problem.bins)
    waveforms = np.zeros((problem.sensors, problem.bins))
    waveforms[:, begin:end] = deposits[:, begin - first : end - first]
    return waveforms


def lattice_loop(problem: Problem) -> Floats:
    """A histogram of photons by node and bin, then one matrix product with the table."""
    table = problem.table
    x, y, phase, photons = active_electrons(problem)
    bins = np.floor(phase + 0.5 * problem.slice_duration).astype(np.intp)
    column = ((x - table["firstX"]) / table["pitchX"] + 0.5).astype(np.intp)
    row = ((y - table["firstY"]) / table["pitchY"] + 0.5).astype(np.intp)
    nodes = column * table["nodesY"] + row
    inside = (bins >= 0) & (bins < problem.bins)
    if not inside.all():
        bins, nodes, photons = bins[inside], nodes[inside], photons[inside]
    if len(bins) == 0:
        return np.zeros((problem.sensors, problem.bins))

    is_used = np.bincount(nodes) > 0
    used, place = np.flatnonzero(is_used), np.cumsum(is_used) - 1
    first, span = int(bins.min()), int(np.ptp(bins)) + 1
    histogram = np.bincount(place[nodes] * span + (bins - first), photons, len(used) * span)
    values = table["values"].reshape(-1, problem.sensors)[used]
    return spread(problem, values.T @ histogram.reshape(len(used), span), first)


def alike(landing: Indices) -> Iterator[tuple[int, int]]:
    """The stretches of electrons whose slices all land in the same bins."""
    changes = np.flatnonzero((landing[1:] != landing[:-1]).any(axis=1)) + 1
    edges = [0, *changes.tolist(), len(landing)]
    return pairwise(edges)


def radial_loop(problem: Problem) -> Floats:
    """Slices that share a bin are summed in the table first; a pair then costs one gathered row."""
    table = problem.table
    x, y, phase, photons = active_electrons(problem)
    if len(x) == 0:
        return np.zeros((problem.sensors, problem.bins))
    order = np.argsort(phase)
    x, y, phase, photons = x[order] / table["step"], y[order] / table["step"], phase[order], photons[order]
    sensor_x, sensor_y = table["sensorX"] / table["step"], table["sensorY"] / table["step"]
    psf = np.pad(table["values"].reshape(-1, problem.slices), ((0, 1), (0, 0)))
    reach, dark_row = table["reach"] / table["step"], len(psf) - 1
    landing = np.floor(phase[:, None] + (np.arange(problem.slices) + 0.5) * problem.slice_duration)
    landing = landing.astype(np.intp)

    first = int(landing.min())
    deposits = np.zeros((int(landing.max()) + 1 - first, problem.sensors))
    for begin, end in alike(landing):
        bins, starts = np.unique(landing[begin], return_index=True)
        folded = np.add.reduceat(psf, starts, axis=1)
        # Sensors out of reach of the whole stretch's bounding box need no distances.
        gap_x = np.clip(sensor_x, x[begin:end].min(), x[begin:end].max()) - sensor_x
        gap_y = np.clip(sensor_y, y[begin:end].min(), y[begin:end].max()) - sensor_y
        near = np.flatnonzero(gap_x**2 + gap_y**2 <= reach**2)
        near_x, near_y = sensor_x[near], sensor_y[near]
        light = np.zeros(len(near) * len(bins))
        block = max(1, BLOCK_PAIRS // max(1, len(near)))
        for at in range(begin, end, block):
            some = slice(at, min(at + block, end))
            distance, dy = x[some, None] - near_x, y[some, None] - near_y
            distance *= distance
            dy *= dy
            distance += dy
            np.sqrt(distance, out=distance)
            rows = distance.astype(np.intp)
            rows[distance > reach] = dark_row
            light += photons[some] @ folded.take(rows, axis=0, mode="clip").reshape(len(rows), -1)
        deposits[np.ix_(bins - first, near)] += light.reshape(len(near), len(bins)).T

    begin = max(first, 0)
    in_window = deposits[begin - first : max(0, problem.bins - first)]
    if len(in_window) == 0:
        return np.zeros((problem.sensors, problem.bins))
    return spread(problem, in_window.T, begin)


def prepare(problem: Problem) -> Loop:
    loop = radial_loop if problem.table["kind"] == "radial" else lattice_loop
    return lambda: loop(problem)
