"""Output files as PyTables sees them."""

import zlib
from itertools import product
from time import perf_counter

import numpy as np
import tables  # type: ignore[import-untyped]

NODES = ("/pmtrd", "/sipmrd")


def read(path: str) -> dict[str, float]:
    """Reads one whole buffer at a time, as IC's next stages do. Summing the charge is not timed."""
    charge, summing = 0, 0.0
    began = perf_counter()
    with tables.open_file(path) as file:
        for buffers in zip(*(file.get_node(node) for node in NODES), strict=True):
            paused = perf_counter()
            charge += sum(int(buffer.sum(dtype=np.int64)) for buffer in buffers)
            summing += perf_counter() - paused
    return {"seconds": perf_counter() - began - summing, "charge": charge}


def recompress(path: str) -> dict[str, float]:
    """Gives zlib, at the file's own level, the bytes of every waveform chunk that is stored."""
    totals = dict.fromkeys(("chunks", "rawBytes", "storedBytes", "zlibBytes", "seconds", "level"), 0.0)
    with tables.open_file(path) as file:
        for array in map(file.get_node, NODES):
            level = totals["level"] = array.filters.complevel
            corners = (range(0, size, step) for size, step in zip(array.shape, array.chunkshape, strict=True))
            for corner in product(*corners):
                if array.chunk_info(corner).offset is None:
                    continue
                stored = array.read_chunk(corner)
                raw = zlib.decompress(stored)
                began = perf_counter()
                packed = zlib.compress(raw, level)
                totals["seconds"] += perf_counter() - began
                totals["chunks"] += 1
                totals["rawBytes"] += len(raw)
                totals["storedBytes"] += len(stored)
                totals["zlibBytes"] += len(packed)
    return totals
