"""Output files as PyTables and IC see them."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from importlib import import_module
from itertools import islice, product
from time import perf_counter

import numpy as np
import tables  # type: ignore[import-untyped]


def read_waveforms(path: str, events: int) -> dict[str, float]:
    """Reads one whole buffer at a time, as IC's next stages do. Summing the charge is not timed."""
    charge, summing = 0, 0.0
    began = perf_counter()
    with tables.open_file(path) as file:
        arrays = [node for node in file.walk_nodes("/", "Array") if node.ndim == 3]
        for buffers in islice(zip(*arrays, strict=True), events):
            paused = perf_counter()
            charge += sum(int(buffer.sum(dtype=np.int64)) for buffer in buffers)
            summing += perf_counter() - paused
    return {"seconds": perf_counter() - began - summing, "charge": charge}


def read_pmaps(path: str, events: int) -> dict[str, float]:
    """Reads with IC's own loader, as dorothea and sophronia do."""
    load = import_module("invisible_cities.io.pmaps_io").load_pmaps
    began = perf_counter()
    pmaps = [pmap for _, pmap in load(path, lazy=True, n=events)]
    seconds = perf_counter() - began
    responses = [part for pmap in pmaps for peak in pmap.s2s for part in (peak.pmts, peak.sipms)]
    return {
        "seconds": seconds,
        "charge": sum(float(part.all_waveforms.sum(dtype=float)) for part in responses),
    }


def stored_corners(node: tables.Leaf, rows: int) -> Iterator[tuple[int, ...]]:
    """Where each chunk of the first rows begins, unless it was never written."""
    sizes = (rows, *node.shape[1:])
    corners = product(*(range(0, size, step) for size, step in zip(sizes, node.chunkshape, strict=True)))
    return (corner for corner in corners if node.chunk_info(corner).offset is not None)


def recompress(path: str) -> dict[str, float]:
    """Gives zlib, at the file's own level, the bytes of every chunk that is stored."""
    totals = dict.fromkeys(("rawBytes", "storedBytes", "zlibBytes", "seconds", "level"), 0.0)
    with tables.open_file(path) as file:
        for node in file.walk_nodes("/", "Leaf"):
            level = totals["level"] = node.filters.complevel
            for corner in stored_corners(node, node.shape[0]):
                stored = node.read_chunk(corner)
                raw = zlib.decompress(stored)
                began = perf_counter()
                packed = zlib.compress(raw, level)
                totals["seconds"] += perf_counter() - began
                totals["rawBytes"] += len(raw)
                totals["storedBytes"] += len(stored)
                totals["zlibBytes"] += len(packed)
    return totals
