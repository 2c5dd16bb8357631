import subprocess
import sys

import pytest

from edge.formats import read_file
from edge.formats.limits import MAX_FILE_BYTES, read_limited
from methods.messages import InputError
from tests.support import ROOT


def test_a_file_beyond_the_limit_is_refused(tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match=r"huge\.csv: the file is larger than the limit of 400 MB"):
        read_file(tmp_path / "huge.csv")


def test_a_stream_with_no_end_is_refused():
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_limited("/dev/zero", 1_000_000)


def test_damaged_and_hostile_files_give_only_clean_errors():
    command = [sys.executable, "-m", "tests.edge.formats.fuzz", "500"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert (run.returncode, run.stderr) == (0, ""), run.stdout
    assert "'read'" in run.stdout and "'refused'" in run.stdout
