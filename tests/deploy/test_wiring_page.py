import pytest

from edge.realtime.instrument import load_instrument
from tests.support import ROOT


def documented(example):
    lines = (ROOT / "docs/wiring.md").read_text().split("## Pins")[1].split("\n## ")[0].splitlines()
    head, _, *rows = ([cell.strip() for cell in line.split("|")[1:]] for line in lines if line.startswith("|"))
    column = head.index(example)
    return {int(row[0]): row[column] for row in rows if row[column]}


@pytest.mark.parametrize("path", sorted((ROOT / "deploy/instruments").glob("*.toml")), ids=lambda path: path.stem)
def test_the_pin_table_matches_the_example(path):
    instrument = load_instrument(path)
    wiring, adc = instrument.wiring, instrument.wiring.adc
    uses = {adc.cs: "ADC CS", adc.drdy: "ADC DRDY", adc.reset: "ADC RESET", **dict.fromkeys(adc.hold_high, "held high")}
    uses |= {wiring.contactor: "contactor", wiring.ready: "ready", instrument.heartbeat: "heartbeat"}
    uses |= {contact.pin: name for name, contact in wiring.inputs.items()}
    uses |= {pin: name for name, pin in wiring.outputs.items()}
    for name, zone in wiring.zones.items():
        uses |= {zone.thermometer.cs: f"{name} CS", zone.heater: f"{name} heater"}
    uses.pop(None, None)
    assert documented(path.stem) == uses
