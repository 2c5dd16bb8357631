import contextlib

import msgspec
import numpy as np
import pytest

from methods.messages import InputError
from methods.signal import Edit, Integration, integrate
from methods.trace import Trace
from tests.methods.signal.synthetic import trace

RUN = trace((40, 2, 100), (100, 2, 100), (108, 2, 100), noise_sd=0.0002)
RIDER = trace((60, 2, 10_000, 4), (90, 1.5, 20))


def edited(*edits, recorded=RUN):
    return integrate(recorded, edits=edits).peaks


def areas(*edits, recorded=RUN):
    return [found.area for found in edited(*edits, recorded=recorded)]


def test_a_drop_line_takes_its_neighbour_with_it():
    peaks = edited(Edit("move_end", 100, 102))
    # One sigma after the first peak and three before the second: 84.13 + 0.13.
    assert [found.area for found in peaks] == pytest.approx([100, 84.27, 115.73], rel=0.002)
    assert [(found.code, found.manual) for found in peaks] == [("BB", False), ("BM", True), ("MB", True)]


def test_a_foot_lands_on_the_signal():
    found = edited(Edit("move_start", 40, 36), Edit("move_end", 40, 44))[0]
    assert (found.start_s, found.end_s, found.code) == (36, 44, "MM")
    assert found.area == pytest.approx(95.45 - 8 * 2.6995, rel=0.002)  # two sigmas, less the strip beneath


def test_a_limit_moved_over_a_neighbour_counts_no_area_twice():
    assert sum(areas(Edit("move_end", 40, 130))) == pytest.approx(300, rel=0.002)


def test_move_baseline():
    found = edited(Edit("move_baseline", 40, start_level=1.0))[0]
    assert found.area == pytest.approx(100 + (found.end_s - found.start_s) / 2, rel=0.002)


def test_split_and_merge():
    assert areas(Edit("split", 42)) == pytest.approx([84.13, 15.87, 100, 100], rel=0.003)
    assert areas(Edit("merge", 108, 100)) == pytest.approx([100, 200], rel=0.002)
    assert areas(Edit("split", 42), Edit("merge", 41, 43)) == pytest.approx(areas(), rel=1e-9)


def test_delete_and_add():
    assert areas(Edit("delete", 100)) == pytest.approx([100, 100], rel=0.002)
    assert areas(Edit("delete", 40), Edit("add", 55, 25)) == pytest.approx([100, 100, 100], rel=0.002)


def test_a_rider_is_picked_before_its_parent():
    parent, rider = areas(recorded=RIDER)
    assert areas(Edit("delete", 90), recorded=RIDER) == pytest.approx([parent], rel=1e-9)
    assert areas(Edit("merge", 60, 90), recorded=RIDER) == pytest.approx([parent + rider], rel=1e-6)


def test_a_peak_added_on_a_tail_is_taken_out_of_it():
    parent, rider = areas(Edit("delete", 90), Edit("add", 87, 94), recorded=RIDER)
    assert 10 < rider < 20
    assert parent + rider == pytest.approx(10_020, rel=0.001)


def test_the_methods_edits_are_passed_over():
    assert edited(Edit("marker", 5, name="B"), Edit("assign", 7, name="benzene")) == edited()


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (Edit("delete", 70), "no peak at 70.00 s"),
        (Edit("move_end", 40), "needs a second time"),
        (Edit("move_end", 40, 10), "must start before it ends"),
        (Edit("move_end", 100, 150), "must start before it ends"),
        (Edit("add", 150, 900), "outside the run"),
        (Edit("add", 150, 150), "must start before it ends"),
        (Edit("merge", 40, 41), "two peaks"),
        (Edit("move_baseline", 40, end_level=float("nan")), "not a number"),
    ],
)
def test_an_edit_that_cannot_apply(edit, words):
    with pytest.raises(InputError, match=words):
        edited(edit)


def test_an_edit_on_an_empty_trace():
    with pytest.raises(InputError, match="no peak"):
        edited(Edit("delete", 1), recorded=Trace(np.empty(0), np.empty(0)))


@pytest.mark.filterwarnings("error")
def test_any_series_of_edits_gives_a_table_or_a_message():
    recorded, rng = (
        trace((20, 2, 5000, 4), (45, 1, 20), (70, 2, 50), (77, 2, 50), length_s=100),
        np.random.default_rng(0),
    )
    kinds = ["move_start", "move_end", "move_baseline", "split", "merge", "add", "delete"]
    applied = 0
    for _ in range(40):
        edits = []
        for _ in range(8):
            edit = Edit(str(rng.choice(kinds)), *rng.uniform(5, 95, 2).round().tolist(), float(rng.normal()))
            with contextlib.suppress(InputError):
                integration = integrate(recorded, edits=[*edits, edit])
                assert msgspec.json.decode(msgspec.json.encode(integration), type=Integration) == integration
                edits.append(edit)
        applied += len(edits)
    assert applied > 100
