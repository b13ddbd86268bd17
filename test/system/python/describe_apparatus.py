"""Prints, as JSON, what PyTables and SQLite find in saved light tables and a saved database."""

import json
import sqlite3
import sys

import tables

*table_paths, database_path = sys.argv[1:]
found = {"tables": []}
for path in table_paths:
    with tables.open_file(path) as file:
        (group,) = file.root
        rows = group.LightTable.read()
        config = {name.decode(): value.decode() for name, value in group.Config.read()}
        columns = {name: rows[name].tolist() for name in group.LightTable.colnames}
        found["tables"].append({"group": group._v_name, "config": config, "columns": columns})

database = sqlite3.connect(database_path)
for (name,) in database.execute("SELECT name FROM sqlite_master").fetchall():
    cursor = database.execute(f"SELECT * FROM {name} WHERE 3012 BETWEEN MinRun AND MaxRun")
    names = [column[0] for column in cursor.description]
    rows = cursor.fetchall()
    found[name] = {column: [row[at] for row in rows] for at, column in enumerate(names)}
print(json.dumps(found))
