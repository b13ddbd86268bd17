"""Writes a built-in detector in the formats that IC reads."""

import sqlite3
from contextlib import closing

import numpy as np
import tables  # type: ignore[import-untyped]

EVERY_RUN = (0, 10**9)
# The tables that IC joins for its sensors, with the columns that it asks for. Only positions matter here.
DATABASE = {
    "ChannelPosition": "SensorID, Label, X, Y",
    "ChannelMapping": "SensorID, ElecID",
    "ChannelGain": "SensorID, Centroid, ErrorCentroid, Sigma, ErrorSigma",
    "ChannelMask": "SensorID",
    "PmtNoiseRms": "ElecID, noise_rms",
    "PmtBlr": "ElecID, coeff_c, coeff_blr",
}


def write_table(
    path: str, group: str, parameters: dict[str, object], columns: dict[str, list[float]]
) -> None:
    rows = np.rec.fromarrays(list(columns.values()), dtype=[(name, "f8") for name in columns])
    texts = [(name, str(value)) for name, value in parameters.items()]
    config = np.array(texts, dtype=[("parameter", "S32"), ("value", "S32")])
    with tables.open_file(path, "w") as file:
        file.create_table(f"/{group}", "LightTable", rows, createparents=True)
        file.create_table(f"/{group}", "Config", config)


def write_sensors(path: str, sensors: list[tuple[int, str, float, float]]) -> None:
    with closing(sqlite3.connect(path)) as database, database:
        for table, columns in DATABASE.items():
            database.execute(f"CREATE TABLE {table} (MinRun, MaxRun, {columns})")
        for sensor, label, x, y in sensors:
            key = (*EVERY_RUN, sensor)
            database.execute("INSERT INTO ChannelPosition VALUES (?, ?, ?, ?, ?, ?)", (*key, label, x, y))
            database.execute("INSERT INTO ChannelMapping VALUES (?, ?, ?, ?)", (*key, sensor))
            database.execute("INSERT INTO ChannelGain VALUES (?, ?, ?, 1.0, 0.0, 1.0, 0.0)", key)
