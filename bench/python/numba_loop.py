"""The electron loop compiled by Numba, on one thread. Deposits are kept bins × sensors."""

import math

import numpy as np
from numba import njit
from numpy_loop import active_electrons
from problem import Floats, Loop, Problem


@njit(error_model="numpy")
def add_radial(
    deposits: Floats,
    electrons: tuple[Floats, Floats, Floats, Floats],
    sensor_x: Floats,
    sensor_y: Floats,
    sums: Floats,
    step: float,
    reach: float,
    slice_duration: float,
) -> None:
    """`sums[i, j]` holds, for each distance, the light of slices i to j; its last entry is zero."""
    x, y, phase, photons = electrons
    slices, dark_row = sums.shape[0], sums.shape[2] - 1
    rows = np.empty(len(sensor_x), dtype=np.uint32)
    for electron in range(len(x)):
        at_x, at_y, weight = x[electron], y[electron], photons[electron]
        for sensor in range(len(rows)):
            squared = (at_x - sensor_x[sensor]) ** 2 + (at_y - sensor_y[sensor]) ** 2
            rows[sensor] = np.uint32(math.sqrt(squared) / step if squared <= reach * reach else dark_row)
        first = 0
        for last in range(slices):
            landing = math.floor(phase[electron] + (last + 0.5) * slice_duration)
            if last + 1 < slices and math.floor(phase[electron] + (last + 1.5) * slice_duration) == landing:
                continue
            if 0 <= landing < len(deposits):
                light, values = deposits[landing], sums[first, last]
                for sensor in range(len(rows)):
                    light[sensor] += weight * values[rows[sensor]]
            first = last + 1


@njit(error_model="numpy")
def add_lattice(
    deposits: Floats,
    electrons: tuple[Floats, Floats, Floats, Floats],
    values: Floats,
    lattice: tuple[float, float, float, float],
    slice_duration: float,
) -> None:
    x, y, phase, photons = electrons
    first_x, first_y, pitch_x, pitch_y = lattice
    for electron in range(len(x)):
        landing = math.floor(phase[electron] + 0.5 * slice_duration)
        if 0 <= landing < len(deposits):
            column = int((x[electron] - first_x) / pitch_x + 0.5)
            row = int((y[electron] - first_y) / pitch_y + 0.5)
            weight = photons[electron]
            for sensor in range(deposits.shape[1]):
                deposits[landing, sensor] += weight * values[column, row, sensor]


@njit(error_model="numpy")
def spread(deposits: Floats, waveforms: Floats, first: int, last: int, shares: int) -> None:
    """Shares the deposits of bins `first` to `last` by a moving sum."""
    window = np.zeros(deposits.shape[1])
    for newest in range(first, last + shares):
        if newest <= last:
            window += deposits[newest]
        if newest - shares >= first:
            window -= deposits[newest - shares]
        if 0 <= newest - shares // 2 < len(deposits):
            for sensor in range(len(window)):
                waveforms[sensor, newest - shares // 2] = window[sensor] / shares


def slice_sums(psf: Floats) -> Floats:
    distances, slices = psf.shape
    sums = np.zeros((slices, slices, distances + 1))
    for first in range(slices):
        sums[first, first:, :-1] = np.cumsum(psf[:, first:], axis=1).T
    return sums


def waveforms_of(problem: Problem) -> Floats:
    table, duration = problem.table, problem.slice_duration
    electrons = active_electrons(problem)
    deposits = np.zeros((problem.bins, problem.sensors))
    if table["kind"] == "radial":
        sums = slice_sums(table["values"].reshape(-1, problem.slices))
        step, reach = float(table["step"]), float(table["reach"])
        add_radial(deposits, electrons, table["sensorX"], table["sensorY"], sums, step, reach, duration)
    else:
        values = table["values"].reshape(-1, table["nodesY"], problem.sensors)
        first_x, first_y, pitch_x, pitch_y = (
            float(table[k]) for k in ("firstX", "firstY", "pitchX", "pitchY")
        )
        add_lattice(deposits, electrons, values, (first_x, first_y, pitch_x, pitch_y), duration)

    waveforms = np.zeros((problem.sensors, problem.bins))
    phase = electrons[2]
    if len(phase) > 0:
        first = max(0, math.floor(phase.min()))
        last = min(problem.bins - 1, math.floor(phase.max() + problem.slices * duration))
        spread(deposits, waveforms, first, last, problem.shares)
    return waveforms


def prepare(problem: Problem) -> Loop:
    return lambda: waveforms_of(problem)
