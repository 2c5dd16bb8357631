import io

import openpyxl
import pytest

from edge.lab.errors import Conflict
from edge.lab.sequence_file import read_sequence
from methods.messages import InputError
from tests.workbench import DIESEL, WHO, calibration_orders

# Every peak counts and nothing needs calibrating.
QUICK = {
    "id": "quick",
    "title": "Quick",
    "quantitation": "area_percent",
    "length_s": 400,
    "rate_hz": 2,
    "compounds": [{"key": "first", "retention_s": 60}],
    "zones": [{"zone": "oven", "start_c": 30}],
}


@pytest.fixture
def sequence(bench):
    bench.lab.method_settings.define(QUICK, WHO)
    bench.lab.sequence.set_options({"pause_on_failure": False}, WHO)
    return bench.lab.sequence


def queue(sequence, *names):
    return sequence.add([{"method": "quick", "sample": name} for name in names], WHO)


def made(bench):
    return [
        (run.sample, run.status) for run in map(bench.lab.traces.run, range(1, bench.lab.store.runs.newest().id + 1))
    ]


def until_it_halts(bench):
    bench.until(lambda: bench.lab.sequence.state().mode != "running")
    return bench.lab.sequence.state()


def heated(bench):
    return [zone.name for zone in bench.instrument.status().zones if zone.setpoint_c is not None]


@pytest.mark.parametrize(("standby", "zones"), [("hold", ["oven"]), ("off", [])])
def test_it_is_edited_while_running_and_ends_in_standby(bench, sequence, standby, zones):
    sequence.set_options({"standby": standby, "pause_on_failure": False}, WHO)
    a, b, c, d = queue(sequence, "a", "b", "c", "d")
    sequence.start(WHO)
    bench.until(lambda: bench.instrument.status().state == "running")
    sequence.remove(b, WHO)
    sequence.move(d, 0, WHO)
    sequence.change(c, {"method": "quick", "sample": "C"}, WHO)
    queue(sequence, "e")
    with pytest.raises(Conflict, match="already started"):
        sequence.change(a, {"method": "quick", "sample": "A"}, WHO)
    bench.restart_web()
    assert until_it_halts(bench).mode == "stopped"
    assert made(bench) == [(name, "done") for name in "adCe"]
    assert heated(bench) == zones


def test_one_bad_order_adds_none(sequence):
    with pytest.raises(InputError):
        sequence.add([DIESEL, DIESEL | {"mass_g": -1}], WHO)
    assert sequence.items() == []


def test_it_pauses_on_a_failed_check_and_goes_on_when_told(bench):
    sequence = bench.lab.sequence
    sequence.add([DIESEL, DIESEL], WHO)
    sequence.start(WHO)
    assert "Run 1 failed a check" in str(until_it_halts(bench).reason)
    assert len(made(bench)) == 1
    sequence.start(WHO)
    bench.lab.tick()
    assert len(made(bench)) == 2


def test_it_puts_its_own_standards_in_force_before_its_samples(bench):
    orders = calibration_orders("en12916")
    for order in orders[:-1]:
        bench.add(order)
    bench.lab.sequence.add([orders[-1], DIESEL], WHO)
    bench.lab.sequence.start(WHO)
    assert until_it_halts(bench).mode == "stopped"
    assert bench.lab.store.runs.newest().valid


def test_a_system_check_does_not_make_it_put_others_standards_in_force(diesel):
    orders = calibration_orders("en12916")
    waiting = [diesel.add(order) for order in orders if order["role"] == "standard"]
    diesel.lab.sequence.add([orders[0], DIESEL], WHO)
    diesel.lab.sequence.start(WHO)
    diesel.until(lambda: diesel.lab.store.runs.newest().role == "sample")
    assert diesel.lab.store.runs.pending("en12916") == waiting


def test_it_repeats_on_its_interval(bench, sequence):
    sequence.set_options({"repeat_every_min": 20, "injection": "valve", "pause_on_failure": False}, WHO)
    queue(sequence, "stack")
    sequence.start(WHO)
    started_s = {}

    def three_rounds():
        if newest := bench.lab.store.runs.newest():
            started_s.setdefault(newest.id, bench.instrument.status().uptime_s)
        return len(started_s) == 3

    bench.until(three_rounds, every_s=10)
    assert [started_s[2] - started_s[1], started_s[3] - started_s[2]] == pytest.approx([1200, 1200], abs=25)


@pytest.mark.parametrize("between_runs", [False, True])
def test_heaters_off_holds_the_rest_back(bench, sequence, between_runs):
    queue(sequence, "a", "b")
    sequence.start(WHO)
    bench.until(lambda: bench.instrument.status().state == "running")
    if between_runs:
        bench.instrument.run_until(lambda status: status.run_key is None, every_s=30)
    bench.lab.acquisition.heaters_off(WHO)
    bench.restart_web()
    for _ in range(3):
        bench.instrument.run_for(5)
        bench.lab.tick()
    assert (bench.lab.sequence.state().mode, heated(bench)) == ("paused", [])
    assert made(bench) == [("a", "done" if between_runs else "aborted")]
    assert [item.fields["sample"] for item in bench.lab.sequence.items() if not item.run_id] == ["a", "b"][
        between_runs:
    ]


@pytest.mark.parametrize("away_s", [30, 900])
def test_a_run_started_just_before_a_crash_is_not_repeated(bench, sequence, away_s):
    queue(sequence, "a", "b")
    sequence.start(WHO)
    with pytest.raises(SystemExit), bench.lab.store.transaction():
        bench.lab.tick()
        raise SystemExit
    bench.instrument.run_for(away_s)
    bench.restart_web()
    bench.lab.acquisition.adopt_strays()
    until_it_halts(bench)
    assert made(bench) == [("a", "done"), ("b", "done")]


def test_after_a_power_cut_it_waits_for_a_person(bench, sequence):
    sequence.set_options({"repeat_every_min": 10, "pause_on_failure": False}, WHO)
    queue(sequence, "stack")
    sequence.start(WHO)
    bench.until(lambda: bench.lab.store.runs.newest() and not bench.lab.store.runs.under_way())
    bench.power_up()
    bench.instrument.run_for(700)
    bench.lab.tick()
    assert "restarted" in str(bench.lab.sequence.state().reason)
    assert heated(bench) == []


def workbook(*rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def read(lab, data):
    return [lab.intake.order(raw).fields for raw in read_sequence(data, "list", "en12916", lab.catalogue, lab.intake)]


@pytest.mark.parametrize(
    "data",
    [
        "sample,mass_g,contains_fame\nПроба №5,0.95,yes\n".encode(),
        "Sample,Mass G,Contains FAME\nПроба №5,0.95,yes\nИтого:,0.95,\n".encode(),
        "Журнал проб\r\n\r\n№;Проба;mass_g;contains_fame\r\n1;Проба №5;0,95;да\r\n;;;\r\n".encode("cp1251"),
        "method\trole\tSample\tMASS_G\tcontains_fame\nen12916\t样品\tПроба №5\t0.95\t是\n".encode("utf-16"),
        workbook(["Monday"], [], ["样品", "mass_g", "contains_fame"], ["Проба №5", 0.95, True]),
    ],
    ids=["plain", "total row", "russian spreadsheet", "utf-16", "xlsx"],
)
def test_a_table_is_read_as_people_save_it(lab, data):
    assert read(lab, data) == [{"sample": "Проба №5", "mass_g": 0.95, "volume_ml": 10.0, "contains_fame": True}]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("sample,mass_g\na,1\nb,-1\n", "line 3: mass_g"),
        ("sample,mass_g\na,1,05\n", "line 2"),
        ("sample,mass_mg\na,1\n", "mass_mg"),
        ("sample,mass_g,mass_g\na,1,2\n", "two columns"),
        ("a,1\nb,2\n", "no row names the columns"),
        ("sample,mass_g\n", "1 to 1000 rows"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(lab, text, said):
    with pytest.raises(InputError, match=said):
        read(lab, text.encode())


def test_a_label_with_another_unit_is_not_taken_for_the_field(lab):
    method, setup = lab.catalogue.get("en12916")
    label = next(field.label for field in method.role("sample", setup.settings).fields if field.key == "mass_g")
    assert read(lab, f"Sample;{label} (g)\na;1,5\n".encode())[0]["mass_g"] == 1.5
    with pytest.raises(InputError, match="not known"):
        read(lab, f"Sample;{label} (mg)\na;1,5\n".encode())
