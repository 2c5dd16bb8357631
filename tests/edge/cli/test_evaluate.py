"""`peakpi evaluate` and batch files."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from pypdf import PdfReader

from edge.cli.main import main
from tests.methods import air_lab
from tests.methods.diesel_lab import TYPICAL, Lab, with_sums
from tests.methods.drawn import until
from tests.support import PEAKPI, ROOT, SHARED, needs_shared

LAB = Lab(rate_hz=1)
SAMPLE = '[[injection]]\nfile = "run.csv"\nsample = "Проба №5"\nmass_g = 1.0\n'


def toml_value(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml_value(part)}" for key, part in value.items()) + "}"
    return json.dumps(value)


def save(trace, path):
    np.savetxt(path, np.c_[trace.time_s, trace.signal], "%.5f", ",", header="time_s,signal_mV", comments="")


def listed(runs, folder):
    """Writes the traces, and gives their part of a batch file."""
    lines = []
    for run in runs:
        save(run.trace, folder / f"{run.name}.csv")
        table = {"file": f"{run.name}.csv", "role": run.role, **run.fields}
        lines += ["[[injection]]", *(f"{key} = {toml_value(value)}" for key, value in table.items())]
    return "\n".join([*lines, ""])


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("batch")
    save(LAB.fuel(), folder / "run.csv")
    save(until(LAB.fuel(), 700), folder / "short.csv")
    return folder, 'method = "en12916"\n' + listed(LAB.calibration_runs().values(), folder)


@pytest.fixture
def evaluate(recorded, tmp_path, monkeypatch, capsys):
    shutil.copytree(recorded[0], tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def evaluate(*flags, samples=SAMPLE, head=recorded[1], encoding="utf-8"):
        (tmp_path / "batch.toml").write_text(head + samples, encoding=encoding)
        monkeypatch.setattr(sys, "argv", ["peakpi", "evaluate", "batch.toml", *flags])
        with pytest.raises(SystemExit) as raised:
            main()
        return raised.value.code or 0, *capsys.readouterr()

    return evaluate


def test_json_follows_the_contract(evaluate):
    status, out, err = evaluate("--json")
    output = json.loads(out)
    [sample] = output["samples"]
    assert (status, err, output["method"], sample["sample"], sample["valid"]) == (0, "", "en12916", "Проба №5", True)
    assert sample["results"]["mah"] == {"value": pytest.approx(20, abs=0.02), "reported": "20.0", "unit": "% (m/m)"}
    assert sample["results"].keys() == with_sums(TYPICAL).keys()
    for check in (*output["checks"], *sample["checks"]):
        assert check.keys() >= {"id", "clause", "passed", "value", "limit", "message"}


def test_an_invalid_result_gives_status_1_and_says_why(evaluate):
    status, out, _ = evaluate(samples=SAMPLE + SAMPLE.replace("run.csv", "short.csv").replace("Проба №5", "short"))
    assert status == 1
    assert "Проба №5: valid" in out
    assert "short: NOT VALID" in out
    assert "the run ends too early" in out


def test_a_failed_calibration_gives_status_1_even_without_samples(evaluate, recorded):
    assert evaluate(samples="")[0] == 0
    assert evaluate(samples="", head=recorded[1].replace("scs1.csv", "A.csv"))[0] == 1


@pytest.mark.parametrize(
    ("lang", "words"), [("ru", ["Моноароматические", "20,0 % масс."]), ("zh", ["单环芳烃", "20.0"])]
)
def test_languages(evaluate, lang, words):
    out = evaluate("--lang", lang)[1]
    assert all(word in out for word in words)
    assert "passed" not in out


@pytest.mark.parametrize(("mass_g", "decision"), [(1.0, "conforms"), (0.5, "does_not_conform")])
def test_a_specification_gives_a_verdict(evaluate, recorded, mass_g, decision):
    """The run holds 4.8 % of polycyclics if 1 g was weighed, and 9.6 % if half that; EN 590 allows 8.0."""
    head = 'specification = "EN 590"\n' + recorded[1]
    status, out, _ = evaluate("--json", head=head, samples=SAMPLE.replace("1.0", str(mass_g)))
    assert (status, json.loads(out)["samples"][0]["conformity"]["decision"]) == (0, decision)


def test_the_protocol_names_the_laboratory_and_the_specification(evaluate, recorded, tmp_path):
    head = 'specification = "EN 590"\nlaboratory = { name = "Harbour Lab", address = "12 Quay Road" }\n' + recorded[1]
    assert "Decision rule" in evaluate("--protocol", "out.html", head=head)[1]
    page = (tmp_path / "out.html").read_text()
    assert all(text in page for text in ("Harbour Lab", "12 Quay Road", "Conformity with EN 590"))


@pytest.mark.parametrize(
    ("head", "text"),
    [
        ('method = "en12916"\nspecification = "EN590"\n', "did you mean “EN 590”"),
        ('method = "d5917"\nspecification = "EN 590"\n', "no specification"),
        ('method = "en12916"\nlaboratory = { nmae = "x" }\n', "laboratory.nmae"),
    ],
)
def test_a_bad_specification_or_laboratory_is_refused(evaluate, head, text):
    status, _, err = evaluate(head=head)
    assert (status, text in err) == (2, True)


def test_one_name_twice_is_a_duplicate(evaluate):
    [sample] = json.loads(evaluate("--json", samples=SAMPLE * 2)[1])["samples"]
    assert [check["passed"] for check in sample["checks"] if check["id"] == "repeatability"] == [True] * 5


def test_controls_bear_on_the_samples_after_them(evaluate):
    control = SAMPLE.replace("Проба №5", "QC") + 'role = "control"\nexpected = {mah = 25}\n'
    text = SAMPLE + control * 2 + SAMPLE.replace("Проба №5", "later")
    samples = json.loads(evaluate("--json", samples=text)[1])["samples"]
    assert [(one["sample"], one["valid"]) for one in samples] == [
        ("Проба №5", True),
        ("QC", False),
        ("QC", False),
        ("later", False),
    ]


def test_settings_replicates_and_times_of_injection(evaluate, tmp_path):
    lab = air_lab.Lab()
    head = 'method = "pndf13-25"\nsaturated_as = "propane"\n[retention_s]\nbenzene = 120\n'
    runs = [
        *lab.standards(),
        lab.methane(24.3, role="stability"),
        *lab.sample(fields={"sampled_at": "2026-03-02 08:00"}),
    ]
    status, out, _ = evaluate(
        "--json", head=head, samples=listed(runs, tmp_path) + "injected_at = 2026-03-02 13:30:00\n"
    )
    stability, sample = json.loads(out)["samples"]
    assert (status, stability["valid"]) == (1, True)
    assert sample["results"]["saturated"]["value"] == pytest.approx(30 * 0.92 / 0.75, rel=0.01)
    assert {check["id"]: check["value"] for check in sample["checks"] if check["passed"] is False}["sample_age"] == 5.5


def test_a_method_file_of_the_laboratory(evaluate, tmp_path):
    definition = 'id = "own"\ntitle = "Own"\nquantitation = "area_percent"\nlength_s = 1600\n'
    (tmp_path / "own.toml").write_text(definition + '[[compounds]]\nkey = "first"\nname = "First"\nretention_s = 200\n')
    status, out, err = evaluate(
        "--json", head='method = "own.toml"\n', samples='[[injection]]\nfile = "scs1.csv"\nsample = "s"\n'
    )
    assert (status, err) == (0, "")
    assert json.loads(out)["samples"][0]["results"]["first"]["value"] == pytest.approx(100 * 1000 / 3930, abs=0.05)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_batch_saved_on_windows(evaluate, tmp_path, encoding):
    (tmp_path / "day").mkdir()
    text = (tmp_path / "run.csv").read_text().replace(",", ";").replace(".", ",")
    (tmp_path / "day/проба.csv").write_text(text, encoding=encoding, newline="\r\n")
    samples = SAMPLE.replace('"run.csv"', r"'day\проба.csv'").replace("1.0", '"1,0"')
    assert evaluate(samples=samples, encoding=encoding) == evaluate()


def test_protocols_and_exports(evaluate, tmp_path):
    assert evaluate("--protocol", "out.pdf", "--export", "out.csv")[0] == 0
    assert evaluate("--protocol", "out.HTML", "--export", "out.xlsx", "--lang", "zh")[0] == 0
    assert "Проба №5" in PdfReader(tmp_path / "out.pdf").pages[0].extract_text()
    assert "Проба №5" in (tmp_path / "out.csv").read_text(encoding="utf-8-sig")
    assert "单环芳烃" in (tmp_path / "out.HTML").read_text(encoding="utf-8")
    assert (tmp_path / "out.xlsx").read_bytes().startswith(b"PK")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"samples": SAMPLE.replace("1.0", "-1")}, "batch.toml, injection 7, mass_g: -1 is below"),
        ({"samples": SAMPLE.replace("mass_g = 1.0", "")}, "injection 7, mass_g:"),
        ({"samples": SAMPLE.replace("mass_g", "mas_g")}, "did you mean “mass_g”"),
        ({"samples": SAMPLE.replace("file", "fiel")}, "did you mean “file”"),
        ({"samples": SAMPLE.replace("run.csv", "gone.csv")}, "injection 7, gone.csv"),
        ({"samples": SAMPLE.replace("run.csv", "batch.toml")}, "injection 7, batch.toml"),
        ({"samples": SAMPLE + 'role = "blank"\n'}, "injection 7, role:"),
        ({"samples": SAMPLE.replace("1.0", "1,0")}, "write decimals with a point"),
        ({"head": ""}, "names no method"),
        ({"head": 'method = "en12961"\n'}, "did you mean “en12916”"),
        ({"head": "method = [1]\n"}, "batch.toml, method:"),
        ({"head": 'method = "gone.toml"\n'}, "gone.toml"),
        ({"head": 'method = "en12916"\nbackflush = 1200\n'}, "did you mean “backflush_s”"),
        ({"head": 'method = "en12916"\n', "samples": "[injection]\nfile = 1"}, "[[injection]]"),
        ({"samples": ""}, "no sample"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(evaluate, tmp_path, changes, words):
    status, out, err = evaluate("--protocol", "out.pdf", **changes)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err
    assert not (tmp_path / "out.pdf").exists()


@pytest.mark.parametrize(("name", "words"), [("run.csv", "overwrite"), ("out.doc", ".xlsx"), ("no/out.csv", "folder")])
def test_a_bad_output_name_writes_nothing(evaluate, tmp_path, name, words):
    before = (tmp_path / "run.csv").read_bytes()
    status, _, err = evaluate("--protocol", "out.html", "--export", name)
    assert (status, words in err, (tmp_path / "out.html").exists()) == (2, True, False)
    assert (tmp_path / "run.csv").read_bytes() == before


@needs_shared
def test_the_reference_batches():
    environment = os.environ | {"PEAKPI": subprocess.list2cmdline(PEAKPI)}
    command = [sys.executable, SHARED / "check_batches.py"]
    checked = subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True, check=False)
    assert checked.returncode == 0, checked.stdout
