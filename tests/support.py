"""Helpers that tests of every layer share."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
PEAKPI = [sys.executable, "-m", "edge.cli"]

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference data folder ../shared is absent")


def peakpi(*arguments, **options):
    return subprocess.run([*PEAKPI, *map(str, arguments)], capture_output=True, text=True, check=False, **options)


def find_tool(*names):
    """The path of an outside program. Without it the test is skipped, except in CI, where it fails."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", ""), "/usr/sbin"])
    for name in names:
        if found := shutil.which(name, path=path):
            return found
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
