import random
import re

import pytest
from msgspec.structs import replace

from edge.realtime.instrument import load_instrument
from hal.wiring import AINCOM
from methods.messages import InputError
from methods.standards import STANDARDS
from tests.edge.realtime.rig import ONE_OVEN, SIGNAL_ONLY, instrument, plan, with_value
from tests.simulation import Simulation
from tests.support import ROOT

EXAMPLES = {"signal-only": None, "hplc-ri": "en12916", "gc-fid": "d5917", "o-fid": "en1601"}
EXAMPLES["emissions-gc"] = "pndf13-25"
RTD = with_value(ONE_OVEN, "sensor", '"max31865"')


@pytest.mark.parametrize(("name", "method"), EXAMPLES.items())
def test_each_example_runs_and_has_what_its_method_needs(tmp_path, name, method):
    example = load_instrument(ROOT / "deploy" / "instruments" / f"{name}.toml", tmp_path)
    with Simulation(replace(example, backend="mock")) as simulation:
        assert simulation.record(plan(length_s=5)).end.outcome == "done"
        if method:
            conditions = STANDARDS[method].conditions
            assert set(conditions.zones) <= set(example.zones)
            assert {event.output for event in conditions.outputs} <= set(example.wiring.outputs)
            assert simulation.start(replace(plan("next"), conditions=conditions)).state == "equilibrating"


def test_values_reach_the_wiring(tmp_path):
    text = ONE_OVEN.replace('"ads1256"', '"ADS1263"\ngain = 4\nnegative = "common"\nhold_high = [6]')
    text = with_value(text, "start", '{ pin = 4, active = "high" }') + 'thermocouple = "s"\nrate_c_s = 0.05\n'
    loaded = instrument(tmp_path, "mains_hz = 60\n" + text + '[web]\nhost = "::"\nallowed_hosts = ["gc.lab"]')
    assert (loaded.adc.chip, loaded.adc.gain, loaded.adc.negative) == ("ads1263", 4, AINCOM)
    sensor = loaded.wiring.zones["oven"].thermometer
    assert (sensor.thermocouple, sensor.mains_hz, loaded.zones["oven"].tuning["rate_c_s"]) == ("S", 60, 0.05)
    assert [contact.active_high for contact in loaded.wiring.inputs.values()] == [True, False, True, True]
    assert (loaded.data_dir, loaded.web.allowed_hosts) == (tmp_path / "data", ("gc.lab",))
    assert (loaded.low_pins, loaded.high_pins) == ((26, 12, 19, 20, 24, 25), (5, 6, 18, 22))


REFUSALS = [
    (with_value(ONE_OVEN, "max_c", 4500), "[zones.oven] max_c: 4500 is above the 1372 °C that a type K thermocouple"),
    (with_value(RTD, "max_c", 300) + "reference_ohm = 200", "300 is above the 266 °C that this platinum sensor"),
    (with_value(ONE_OVEN, "max_c", "nan"), "max_c: nan will not do"),
    (with_value(ONE_OVEN, "max_c", '"200"'), "without quotes"),
    (ONE_OVEN.replace("max_c = 200", ""), "max_c: this key is missing; add a line such as max_c = 250"),
    (ONE_OVEN.replace("max_c", "max_C"), "[zones.oven] max_C: unknown key; did you mean max_c?"),
    (ONE_OVEN + "[colour]\n", "colour: unknown key; remove it, or use one of version,"),
    (with_value(ONE_OVEN, "heater", 6), "heater: GPIO 6 is high while the Pi boots, which would switch this on; use"),
    (with_value(ONE_OVEN, "heater", 14), "use an unused one among 12, 13, 16"),
    (with_value(ONE_OVEN, "contactor", 2), "[pins] contactor: GPIO 2 is high while the Pi boots"),
    (with_value(ONE_OVEN, "gas_valve", 3), "[outputs] gas_valve: GPIO 3 is high while the Pi boots"),
    (with_value(ONE_OVEN, "heater", 17), "GPIO 17 is already used by [adc] drdy"),
    (with_value(ONE_OVEN, "cs", 4), "[zones.oven] cs: GPIO 4 is already used by [inputs] start"),
    (with_value(ONE_OVEN, "cs", 8), "GPIO 8 is the SPI bus's CE0"),
    (with_value(ONE_OVEN, "heater", 40), "give a whole number from 0 to 27"),
    (with_value(ONE_OVEN, "heater", "true"), "heater: true will not do"),
    (with_value(ONE_OVEN, "sensor", '"max31855"') + 'thermocouple = "S"', 'use one of "K"'),
    (ONE_OVEN + "wires = 3", "a max31856 has no such setting"),
    (ONE_OVEN.replace('fan = "fan"', "fan = 20"), 'fan: 20 will not do; use one of "gas_valve", "fan"'),
    (ONE_OVEN.replace("zones.oven", 'zones."Печь"'), "this name cannot be used"),
    (with_value(SIGNAL_ONLY, "chip", '"ads1263"\ngain = 64'), "[adc] gain: 64 will not do; use one of 1, 2, 4, 8"),
    (with_value(SIGNAL_ONLY, "chip", '"ads1256"\npositive = 1'), "input 1 is the positive one"),
    (with_value(SIGNAL_ONLY, "backend", '"auto"'), 'use one of "blinka", "rpi", "mock"'),
    (SIGNAL_ONLY.replace('backend = "mock"', ""), "backend: this key is missing"),
    ("novelty = 1\n" + with_value(SIGNAL_ONLY, "version", 2), "version 2 is for a newer PeakPi"),
    ("zones = 3\n" + SIGNAL_ONLY, "zones: this must be a table"),
    (SIGNAL_ONLY + '[web]\nhost = "http://gc/"', "is not a host name"),
    (SIGNAL_ONLY + "[signal]\ndivider = 0", "[signal] divider: 0 will not do"),
    ("", "add a line such as version = 1"),
]


@pytest.mark.parametrize(("text", "expected"), REFUSALS, ids=[expected[:40] for _, expected in REFUSALS])
def test_a_mistake_is_refused_with_its_place_and_remedy(tmp_path, text, expected):
    with pytest.raises(InputError, match=rf"instrument\.toml, .*{re.escape(expected)}"):
        instrument(tmp_path, text)


def test_any_value_in_any_place_loads_or_is_refused_cleanly(tmp_path):
    chance, keys, refused = random.Random(1), re.findall(r"(?m)^(\w+) =", ONE_OVEN), 0
    values = ["-1", "1e999", "0.5", '""', '"\\u0000"', '"~nobody-at-all"', "[]", "[[1]]", "{}", "2026-01-01", "9" * 400]
    for _ in range(300):
        try:
            instrument(tmp_path, with_value(ONE_OVEN, chance.choice(keys), chance.choice(values)))
        except InputError:
            refused += 1
    assert refused > 270
