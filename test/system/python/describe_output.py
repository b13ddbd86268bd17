"""Prints, as JSON, what PyTables finds in an output. Any warning is an error."""

import json
import sys
import warnings

import tables

warnings.simplefilter("error")


def describe(leaf):
    found = {
        "class": type(leaf).__name__,
        "shape": [int(size) for size in leaf.shape],
        "filters": [leaf.filters.complib, int(leaf.filters.complevel)],
    }
    if isinstance(leaf, tables.Table):
        rows = leaf.read()
        found["columns"] = {name: rows.dtype[name].str.lstrip("<|") for name in rows.dtype.names}
        if "passed" in rows.dtype.names:
            found["passed"] = rows["passed"].tolist()
    else:
        found.update(dtype=leaf.dtype.name, extdim=int(leaf.extdim), sums=[int(row.sum()) for row in leaf])
    return found


with tables.open_file(sys.argv[1]) as file:
    print(json.dumps({leaf._v_pathname: describe(leaf) for leaf in file.walk_nodes("/", "Leaf")}))
