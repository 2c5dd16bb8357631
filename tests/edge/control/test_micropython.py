import json
import os
import subprocess
from pathlib import Path

import pytest

from tests.support import ROOT, find_tool


def test_a_days_work_under_micropython():
    command = [find_tool("micropython"), Path(__file__).with_name("micropython_day.py")]
    done = subprocess.run(command, env={**os.environ, "MICROPYPATH": str(ROOT)}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    tuning, held_c, stable, ramp_c, fault = json.loads(done.stdout)
    assert (tuning["rate_c_s"], tuning["lag_s"]) == pytest.approx((0.5, 12), rel=0.15)
    assert (held_c, ramp_c) == pytest.approx((60, 90), abs=0.3)
    assert (stable, fault) == (True, "stuck_on")
