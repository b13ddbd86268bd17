"""Looks events up through each table's index in a file, and compares with a plain scan. Prints JSON."""

import json
import sys

import numpy as np
import tables

MOST_EVENTS = 12
SLICE = 1 << 20


def events_to_try(events: np.ndarray) -> list[int]:
    """Those at the edges of the index's chunks and slices, a spread of the others, and absent neighbours."""
    if len(events) == 0:
        return [0]
    found = set()
    for start in range(0, len(events), SLICE):
        ordered = np.sort(events[start : start + SLICE])
        found.update(ordered[[0, -1]], ordered[65535::262144], ordered[65536::262144], ordered[2047:2049])
    distinct = np.unique(events)
    found.update(distinct[:: max(1, len(distinct) // MOST_EVENTS)])
    return [int(event) for event in (*sorted(found), distinct[0] - 1, distinct[0] + 1, distinct[-1] + 1)]


def check(table: tables.Table) -> dict[str, object]:
    rows = table.read()
    wrong, most_chunks = [], 0
    index = table.cols.event.index
    for event in events_to_try(rows["event"]):
        wanted = np.flatnonzero(rows["event"] == event)
        if table.read_where(f"event=={event}").tobytes() != rows[wanted].tobytes():
            wrong.append(event)
        if index is not None:
            if index.search((event, event)) != len(wanted):
                wrong.append(event)
            needless = index.get_chunkmap().sum() - len(np.unique(wanted // table.chunkshape[0]))
            most_chunks = max(most_chunks, int(needless))
    return {
        "rows": len(rows),
        "used": "event" in table.will_query_use_indexing("event==1"),
        "wrong": wrong,
        "needlessChunks": most_chunks,
    }


if __name__ == "__main__":
    with tables.open_file(sys.argv[1]) as file:
        print(json.dumps({table.name: check(table) for table in file.walk_nodes(sys.argv[2], "Table")}))
