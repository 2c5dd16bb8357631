"""Makes the sample data folder of the present format, from simulated data: `python -m tests.data.make`.

Once a format is released, its sample is never made again: it stands for the folders that laboratories have.
"""

import hashlib
import json
import tempfile
from pathlib import Path

from edge.i18n import LANGUAGES
from edge.store.backup import write_backup
from edge.store.schema import MIGRATIONS
from tests.faults import records
from tests.workbench import DIESEL, WHO, Workbench
from web.app import create_app
from web.context import Options

HERE = Path(__file__).parent


def facts(lab):
    """What must read the same for ever, as the API gives it. Words may change, and fields may be added."""
    client = create_app(lab, Options(demo=True)).test_client()

    def get(path):
        response = client.get(f"/api/v1{path}")
        assert response.status_code == 200, (path, response.text)
        return response.json if response.is_json else hashlib.sha256(response.data).hexdigest()

    kept = ("status", "valid", "made_at", "points", "sha256", "fields", "edits", "revision", "calibration", "protocols")
    runs = [get(f"/runs/{run['id']}") for run in get("/runs")["runs"]]
    serials = [protocol["serial"] for run in runs for protocol in run["protocols"]]
    issued = [f"/protocols/{n}.{form}?lang={lang}" for n in serials for lang in LANGUAGES for form in ("pdf", "html")]
    return {
        "runs": {
            str(run["id"]): {
                **{key: run[key] for key in kept},
                "results": {key: [one["value"], one["reported"]] for key, one in run["results"].items()},
                "checks": [[check["id"], check["passed"], check["value"]] for check in run["checks"]],
                "signal": hashlib.sha256(lab.traces.raw(lab.traces.run(run["id"])).signal.tobytes()).hexdigest(),
            }
            for run in runs
        },
        "issued": {path: get(path) for path in issued},
        "slopes": [curve.slope for curve in lab.calibrating.in_force("solvents").calibration.curves],
        "sequence": [[item["method"], item["fields"]] for item in get("/sequence")["items"]],
        "audit": [entry.hash for entry in lab.store.audit.newest(1000)],
    }


def make(folder):
    records.fill(folder)
    with Workbench(folder) as bench:
        bench.instrument.autotune("oven", 60)
        bench.until(lambda: bench.instrument.status().autotune.state == "done")
        bench.lab.acquisition.start(DIESEL, WHO)
        bench.until(lambda: bench.instrument.status().elapsed_s > 30, every_s=10)
        bench.power_up()
        bench.lab.tick()
        bench.lab.sequence.add([records.SAMPLE, DIESEL], WHO)
        stem = HERE / f"format-{len(MIGRATIONS)}"
        write_backup(folder, stem.with_suffix(".zip"))
        stem.with_suffix(".zip").chmod(0o644)
        text = json.dumps(facts(bench.lab), indent=1, ensure_ascii=False)
        stem.with_suffix(".json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        make(Path(scratch) / "data")
