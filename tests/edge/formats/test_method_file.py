import json
import re

import numpy as np
import pytest

from edge.formats.method_file import parse_method_file
from methods.messages import InputError
from tests.methods.gc_traces import Band, draw
from tests.support import ROOT, peakpi

METHOD, BATCH = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/own-methods.md").read_text(encoding="utf-8"), re.S)


def test_the_manuals_example_runs(tmp_path):
    (tmp_path / "solvents.toml").write_text(METHOD)
    (tmp_path / "batch.toml").write_text(BATCH)
    for name, acetone, toluene in (("standard", 100, 400), ("thinner", 60, 100)):
        trace = draw([Band(20, 5000), Band(97, acetone), Band(316, toluene)], 480)
        rows = np.column_stack([trace.time_s, trace.signal])
        np.savetxt(tmp_path / f"{name}.csv", rows, "%.4f", ",", header="time_s,signal_mV", comments="")
    done = peakpi("evaluate", tmp_path / "batch.toml", "--json")
    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout)["samples"][0]["results"]
    assert (results["acetone"]["value"], results["toluene"]["value"]) == pytest.approx((12, 10), rel=0.005)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_file_as_windows_saves_it(encoding):
    text = METHOD.replace("Solvents in thinner", "Растворители в разбавителе").replace("\n", "\r\n")
    method = parse_method_file(text.encode(encoding), "m.toml")
    assert (str(method.title), method.conditions.zones["oven"].ramps[0].to_c) == ("Растворители в разбавителе", 100)


@pytest.mark.parametrize(
    ("text", "where"),
    [(METHOD.replace("95", "-95"), "m.toml, compounds.0.retention_s"), ("id = \n", "m.toml, line 1"), ("", "m.toml")],
)
def test_a_fault_is_placed(text, where):
    with pytest.raises(InputError) as refusal:
        parse_method_file(text.encode(), "m.toml")
    assert refusal.value.where.startswith(where)
