"""Runs the installed IC's city that the first argument names, wherever IC's own command may be."""

import sys
from importlib import import_module

if __name__ == "__main__":
    city = sys.argv[1]
    settings = import_module("invisible_cities.core.configure").configure(sys.argv[1:])
    getattr(import_module(f"invisible_cities.cities.{city}"), city)(**settings)
