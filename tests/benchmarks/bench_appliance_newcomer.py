"""From a fresh clone to the diesel PDF, as the README says: `python -m tests.benchmarks.bench_appliance_newcomer`.

It installs the packages, so it needs the network.
"""

import json
import os
import subprocess
import time

from tests.benchmarks.stand import Stand, row, scratch
from tests.support import ROOT
from tests.workbench import sample_orders


def main():
    cores = os.sched_getaffinity(0)
    with scratch() as folder:
        clone = folder.with_name("clone")
        subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
        started_s = time.perf_counter()
        command = ["make", "-C", clone, "run", f"ARGS=--port 0 --data {folder}"]
        environment = {**os.environ, "PIP_NO_CACHE_DIR": "1"}
        with Stand(folder, command, env=environment, preexec_fn=lambda: os.sched_setaffinity(0, cores)) as stand:
            stand.get("/")
            row("make run to the first page", time.perf_counter() - started_s, "s")
            run_id = json.loads(stand.post("/api/v1/runs", sample_orders("en12916")[0]))["id"]
            assert stand.finished(run_id)["valid"]
            assert stand.get(f"/api/v1/runs/{run_id}/protocol.pdf").startswith(b"%PDF")
            row("make run to the diesel PDF", time.perf_counter() - started_s, "s", 120)


if __name__ == "__main__":
    main()
