"""Long inputs and a large database, made from small ones."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import tables  # type: ignore[import-untyped]
from outputs import stored_corners

EVENT_IDS = ("event_id", "nexus_evt")
REAL_NOISE_BINS = 300
UNUSED_RUN = 1_000_000


def repeat(source: str, target: str, copies: int, most: int | None = None) -> int:
    """Writes a file's first events `copies` times over under new ids, and gives their number.

    It takes nexus files, and waveforms with one buffer for each event. Chunks are copied as they are.
    """
    with tables.open_file(source) as old, tables.open_file(target, "w") as new:
        ids = np.unique(old.root.MC.hits.col("event_id"))[:most]
        buffers = old.root.Run.events.col("evt_number")[:most] if "/Run/events" in old else ids
        if len(buffers) != len(ids):
            raise ValueError(f"{source} has {len(buffers)} buffers for {len(ids)} events")
        strides = {**dict.fromkeys(EVENT_IDS, int(ids[-1]) + 1), "evt_number": int(buffers.max()) + 1}
        for node in old.walk_nodes("/", "Leaf"):
            group = node._v_parent._v_pathname
            if group == "/Filters":
                continue
            place = {"where": group, "name": node.name, "createparents": True}
            storage = {"filters": node.filters, "chunkshape": node.chunkshape}
            if not isinstance(node, tables.Table):
                shape = (0, *node.shape[1:])
                repeat_chunks(
                    node, new.create_earray(**place, **storage, atom=node.atom, shape=shape), copies, len(ids)
                )
                continue
            rows, table = node.read(), new.create_table(**place, **storage, description=node.dtype)
            if "event_id" in node.colnames:
                rows = rows[rows["event_id"] <= ids[-1]]
            elif group == "/Run" and node.name != "inputFiles":
                rows = rows[: len(ids)]
            else:
                table.append(rows)
                continue
            for _ in range(copies):
                table.append(rows)
                for column in strides.keys() & node.colnames:
                    rows[column] += strides[column]
        return copies * len(ids)


def repeat_chunks(old: tables.Leaf, new: tables.EArray, copies: int, rows: int) -> None:
    if old.chunkshape[0] != 1:
        raise ValueError(f"the chunks of {old.name} hold more than one buffer")
    new.truncate(copies * rows)
    for row, *rest in stored_corners(old, rows):
        chunk = old.read_chunk((row, *rest))
        for copy in range(copies):
            new.write_chunk((copy * rows + row, *rest), chunk)


def enlarge_database(source: str, target: str, size: int) -> int:
    """Gives a copy the real number of noise bins, and spectra for other runs until it has `size` bytes."""
    shutil.copyfile(source, target)
    with closing(sqlite3.connect(target, isolation_level=None)) as database:
        database.executescript("pragma journal_mode = off; pragma synchronous = off")
        bins = [
            low for (low,) in database.execute("select distinct BinEnergyPes from SipmNoisePDF order by 1")
        ]
        database.execute(
            "create temp table sensors as select distinct MinRun, MaxRun, SensorID from SipmNoisePDF"
        )
        for extra in range(1, REAL_NOISE_BINS - len(bins) + 1):
            energy = round(bins[-1] + extra * (bins[1] - bins[0]), 6)
            database.execute("insert into SipmNoisePDF select *, ?, 1e-12 from sensors", (energy,))
        database.execute(
            "create temp table spectra as select SensorID, BinEnergyPes, Probability from SipmNoisePDF"
        )
        run = UNUSED_RUN
        while Path(target).stat().st_size < size:
            database.execute("insert into SipmNoisePDF select ?, ?, * from spectra", (run, run))
            run += 1
    return Path(target).stat().st_size
