"""Runs the installed IC's detsim with this script's arguments, wherever IC's own command may be."""

import sys
from importlib import import_module

if __name__ == "__main__":
    settings = import_module("invisible_cities.core.configure").configure(sys.argv)
    import_module("invisible_cities.cities.detsim").detsim(**settings)
