"""Stores the hits of a file again in the many ways that PyTables allows, one file for each, in a folder."""

import sys

import numpy as np
import tables

source, folder = sys.argv[1:]
with tables.open_file(source) as file:
    hits = file.root.MC.hits.read()


def store(name, rows, **options):
    with tables.open_file(f"{folder}/{name}.h5", "w") as file:
        file.create_table("/MC", "hits", obj=rows, createparents=True, **options)


def converted(dtype):
    rows = np.zeros(len(hits), dtype)
    for name in hits.dtype.names:
        rows[name] = hits[name]
    return rows


for library in ["blosc", "blosc:lz4", "blosc:lz4hc", "blosc:zlib", "blosc:zstd", "zlib"]:
    store(library.replace(":", "-"), hits, filters=tables.Filters(5, library))
store("bitshuffle", hits, filters=tables.Filters(5, "blosc", shuffle=False, bitshuffle=True))
store("checksummed", hits, filters=tables.Filters(1, fletcher32=True), chunkshape=3)
store("big-endian", hits, byteorder="big")

reversed_columns = [(name, hits.dtype[name]) for name in reversed(hits.dtype.names)]
store("padded", converted(np.dtype([("flag", "?"), *reversed_columns, ("extra", "f8", (2,))], align=True)))
store("all-floats", converted([(name, "S6" if name == "label" else "f8") for name in hits.dtype.names]))
store("unreadable", hits, filters=tables.Filters(5, "bzip2"))
