"""Runs the city of the installed IC that the first argument names, and says when its last event is done."""

import sys
from importlib import import_module
from typing import Any


def announce_end_of_events() -> None:
    """A city pushes all its events through one call. What it does after that would weigh on a few events."""
    dataflow: Any = import_module("invisible_cities.dataflow.dataflow")
    push = dataflow.push

    def announcing(*args: object, **named: object) -> object:
        result = push(*args, **named)
        print("events done")
        return result

    dataflow.push = announcing


if __name__ == "__main__":
    city = sys.argv[1]
    announce_end_of_events()
    settings = import_module("invisible_cities.core.configure").configure(sys.argv[1:])
    getattr(import_module(f"invisible_cities.cities.{city}"), city)(**settings)
