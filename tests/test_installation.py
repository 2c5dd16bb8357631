"""A built wheel, away from the source, takes a diesel sample from the ADC to its protocol."""

import io
import os
import subprocess
import sys
import sysconfig
import urllib.request
import zipfile

import pytest
from pypdf import PdfReader

from hal.mock.chromatograph import mixture
from tests.appliance import Appliance
from tests.support import ROOT

FIELDS = {"sample": "Проба №5", "mass_g": 0.98, "volume_ml": 10.0, "contains_fame": True}
# EN 12916, table 2.
REPEATABILITY = {"mah": (0.032, -0.161), "dah": (0.151, -0.036), "tah": (0.092, 0.098), "total": (0.040, -0.070)}


def test_the_wheel_runs_the_demo_from_any_folder(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    (wheel,) = tmp_path.glob("*.whl")
    zipfile.ZipFile(wheel).extractall(site := tmp_path / "site")
    # An interpreter of its own, with the dependencies but without the link to the source.
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv"], check=True)
    environment = os.environ | {"PYTHONPATH": f"{site}{os.pathsep}{sysconfig.get_path('purelib')}"}
    (elsewhere := tmp_path / "elsewhere/web").mkdir(parents=True)
    (elsewhere / "__init__.py").write_text("raise SystemExit('a folder of the user shadowed ours')")

    program = [tmp_path / "venv/bin/python", "-P", "-m", "edge.cli"]
    with Appliance.demo(tmp_path / "data", program=program, cwd=elsewhere.parent, env=environment) as appliance:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert "Проба" in opener.open(f"{appliance.url}/?lang=ru").read().decode()
        assert opener.open(f"{appliance.url}/static/viewer.js").status == 200
        status, started = appliance.api("/runs", {"method": "en12916", "role": "sample", **FIELDS})
        assert status == 201
        run = appliance.finished(started["id"])
        pdf = appliance.api(f"/runs/{started['id']}/protocol.pdf?lang=zh")[1]
    assert "Traceback" not in appliance.output

    assert (run["status"], run["valid"]) == ("done", True)
    injected = mixture("en12916", "sample", FIELDS).truth
    for key, (slope, offset) in REPEATABILITY.items():
        assert run["results"][key]["value"] == pytest.approx(injected[key], abs=slope * injected[key] + offset)
    text = PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    assert all(part in text for part in ("Проба №5", "样品", run["results"]["total"]["reported"]))
