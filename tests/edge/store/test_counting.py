from datetime import datetime

from edge.store.records import Recording, Revision, Stamp
from edge.store.store import Store

STAMP = Stamp("Ivanova", datetime(2025, 3, 1))


def test_injections_are_counted_by_what_was_recorded_and_last_entered(tmp_path):
    runs = Store(tmp_path).runs

    def add(key, recording, method="air", **fields):
        first = Revision(number=1, stamp=STAMP, fields=fields)
        run_id = runs.add(key, method, "sample", first, group_id=None, simulated=False)
        runs.add_recording(run_id, recording)
        return run_id

    def counts(after_id=0):
        return runs.count_injections("air", after_id, ""), runs.count_injections("air", after_id, "cartridge")

    through = add("through", Recording(points=9), cartridge=True)
    past = add("past", Recording(points=9), cartridge=False, old_cartridge=True, sample="cartridge")
    add("imported", Recording(points=9, second_hand=True), cartridge=True)
    add("never injected", Recording(), cartridge=True)
    add("another method", Recording(points=9), "diesel", cartridge=True)
    assert (counts(), counts(through)) == ((2, 1), (1, 0))
    runs.revise(past, Revision(number=2, stamp=STAMP, fields={"cartridge": True}))
    assert counts() == (2, 2)
    runs.revise(through, Revision(number=2, stamp=STAMP, fields={"cartridge": False}))
    assert counts() == (2, 1)
