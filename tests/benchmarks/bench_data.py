"""Time and memory of backup, restore, verify and recover: `python -m tests.benchmarks.bench_data [RUNS]`."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from edge.store.store import DATABASE_NAME
from tests.workbench import WHO, Workbench


def fill(folder, count):
    """EN 12916 samples, one in ten of them approved."""
    with Workbench(folder) as bench:
        bench.calibrate("en12916")
        for number in range(count):
            run = bench.add(sample=f"Tank {number}")
            if number % 10 == 0:
                bench.lab.issuing.approve(run.id, 1, WHO)


def measure(command, *arguments):
    # The peak that `wait` reports would include this larger process, as it was at the fork.
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0], file=sys.stderr)"
    code = f"import atexit, sys; atexit.register(lambda: {report}); from edge.cli.main import main; main()"
    before = os.times()
    done = subprocess.run([sys.executable, "-c", code, command, *arguments], capture_output=True, text=True, check=True)
    cpu_s = sum(os.times()[2:4]) - sum(before[2:4])
    print(f"{command:10}{cpu_s:8.1f}{int(done.stderr.split()[-1]) / 1024:10.0f}")


def main(count=200):
    with tempfile.TemporaryDirectory() as scratch:
        folder, backup = Path(scratch) / "data", Path(scratch) / "backup.zip"
        fill(folder, count)
        print(f"{'command':10}{'CPU, s':>8}{'peak, MB':>10}")
        measure("backup", "--data", folder, backup)
        measure("verify", "--data", folder)
        measure("restore", "--data", Path(scratch) / "restored", backup)
        size_mb = sum(path.stat().st_size for path in folder.rglob("*")) / 1e6
        (folder / DATABASE_NAME).unlink()
        measure("recover", "--data", folder)
        print(f"{count} samples: folder {size_mb:.0f} MB, backup {backup.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
