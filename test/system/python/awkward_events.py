"""Adds to a file the group /Awkward: indexed tables whose events come in awkward orders and sizes."""

import sys

import numpy as np
import tables

SLICE = 1 << 20


def cases() -> dict[str, np.ndarray]:
    random = np.random.default_rng(1)
    return {
        "empty": np.zeros(0, np.int64),
        "one_row": np.array([5]),
        "tiny": np.array([4, 4, 0, 4, 4, -2]),
        "one_slice": np.repeat([8, 2], [SLICE - 1, 1]),
        "one_row_short": np.repeat([8, 9], [65536, SLICE - 65537]),
        "one_row_more": np.repeat([8, 9, 1], [65536, SLICE - 65536, 1]),
        "ascending": np.repeat(2**31 - 3 + 2 * np.arange(12), random.poisson(190_000, 12)),
        "descending": np.repeat(2**53 - np.arange(1500), random.poisson(800, 1500)),
        "scattered": np.repeat(random.integers(-50_000, 50_000, 300_000), random.poisson(4, 300_000)),
        "middling": np.repeat(random.permutation(40), random.poisson(30_000, 40)),
        "wide": np.repeat(random.integers(0, 40, 100), 300),
    }


if __name__ == "__main__":
    with tables.open_file(sys.argv[1], "a") as file:
        for name, events in cases().items():
            # Wide rows make the table's chunks shorter than the index's buckets.
            padding = 200 if name == "wide" else 1
            rows = np.zeros(len(events), [("row", "i4"), ("event", "i8"), ("text", f"S{padding}")])
            rows["row"], rows["event"] = np.arange(len(events)), events
            table = file.create_table("/Awkward", name, rows.dtype, createparents=True)
            # An index that is never filled asks a merge for one, and leaves it nothing to copy.
            table.cols.event.create_index()
            table.autoindex = False
            table.append(rows)
