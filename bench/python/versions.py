"""What an environment holds."""

from __future__ import annotations

import platform
import subprocess
import zlib
from importlib import import_module
from pathlib import Path


def of_packages(packages: list[str]) -> dict[str, str]:
    found = {name: str(import_module(name).__version__) for name in packages}
    return {"Python": platform.python_version(), **found, "zlib": zlib.ZLIB_RUNTIME_VERSION}


def of_ic() -> dict[str, str]:
    """Fails unless IC's detsim, with its compiled parts, can be imported."""
    folder = Path(str(import_module("invisible_cities.cities.detsim").__file__)).parents[2]
    commit = "unknown"
    if (folder / ".git").exists():
        try:
            command = ["git", "-C", str(folder), "rev-parse", "--short", "HEAD"]
            commit = subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
        except (OSError, subprocess.CalledProcessError):
            pass
    return {"commit": commit, **of_packages(["numpy", "pandas", "tables"])}
