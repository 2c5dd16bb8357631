"""The drivers against exact bytes, worked out by hand from the register maps. No emulator takes part."""

from types import SimpleNamespace

import pytest

from hal.drivers.ads1256 import ADS1256
from hal.drivers.ads1263 import ADS1263
from hal.drivers.max31855 import MAX31855
from hal.drivers.max31856 import MAX31856
from hal.drivers.max31865 import MAX31865
from hal.drivers.readings import ChipError
from hal.mock.clock import SimulatedClock


class Script:
    """A bus that expects transfers written as "sent" or "sent > reply". Each makes DRDY rise for 5 ms."""

    def __init__(self, *transfers):
        self.transfers = list(transfers)
        self.clock = SimulatedClock()
        self.cs, self.reset = SimpleNamespace(value=True), SimpleNamespace(value=True)
        self.mode = None
        self._ready_s = 0.0

    @property
    def value(self):
        return self.clock.now_s < self._ready_s

    def try_lock(self):
        return True

    def unlock(self):
        assert self.cs.value

    def configure(self, *, baudrate, polarity, phase):
        assert baudrate <= 1_920_000
        self.mode = 2 * polarity + phase

    def write(self, buffer):
        self.write_readinto(buffer, bytearray())

    def readinto(self, buffer):
        self.write_readinto(bytes(len(buffer)), buffer)

    def write_readinto(self, sent, received):
        expected, _, reply = self.transfers.pop(0).partition(">")
        assert not self.cs.value
        assert sent.hex(" ") == bytes.fromhex(expected).hex(" ")
        received[:] = bytes.fromhex(reply)
        self._ready_s = self.clock.now_s + 0.005

    def converter(self, kind, **settings):
        return kind(self, self.cs, self, self.reset, self.clock, **settings)


def ads1256_read(code, settings):
    return "01", f"000000 > {code}", "10 03", f"00000000 > {settings}", "01", f"000000 > {code}"


@pytest.mark.parametrize(
    ("code", "volts", "overload"),
    [
        ("400000", 0.3125, False),
        ("c00000", -0.3125, False),
        ("000010", 1.1921e-6, False),
        ("7fffff", 0.625, True),
        ("800000", -0.625, True),
    ],
)
def test_ads1256(code, volts, overload):
    bus = Script(
        "10 03",
        "00000000 > 30 01 20 f0",
        "50 03  32 28 03 23",  # buffer on; AIN2 against AINCOM; gain 8, clock output off; 10 a second
        "f0",
        *ads1256_read("000100", "33 28 03 23"),
        *ads1256_read(code, "33 28 03 23"),
    )
    adc = bus.converter(ADS1256, rate_hz=10, gain=8, positive=2, negative=-1, buffer=True)
    adc.start()
    sample = adc.read(1.0)
    assert (sample.volts, sample.overload, sample.fault) == (pytest.approx(volts, rel=1e-4), overload, None)
    assert (bus.mode, bus.transfers) == (1, [])


RDATA1 = "12 000000000000 > 00"


@pytest.mark.parametrize(
    ("reply", "volts", "overload"),
    [
        ("60 40000000 db", 1.25, False),
        ("60 c0000000 5b", -1.25, False),
        ("60 12345678 af", 0.355556, False),
        ("60 7fffffff 17", 2.5, True),
        ("64 40000000 db", 1.25, True),
    ],
)
def test_ads1263(reply, volts, overload):
    bus = Script(
        "20 00 00 > 0000 23",
        "41 05  01 05 00 80 84 ff",
        "08",
        "19",
        "41 05  01 05 00 00 87 0a",  # sinc1; amplifier bypassed, 100 a second; AIN0 against AINCOM
        "08",
        "21 05 000000000000 > 0000  01 05 00 00 87 0a",
        f"{RDATA1} 60 00000100 9c",
        f"{RDATA1} {reply}",
    )
    adc = bus.converter(ADS1263, rate_hz=100, negative=-1)
    adc.start()
    sample = adc.read(1.0)
    assert (sample.volts, sample.overload, sample.fault) == (pytest.approx(volts, rel=1e-5), overload, None)
    assert (bus.mode, bus.transfers) == (1, [])


@pytest.mark.parametrize(
    ("kind", "transfers"), [(ADS1256, ["10 03", "00000000 > 23 11 05 00"]), (ADS1263, ["20 00 00 > 0000 03"])]
)
def test_another_chip_is_not_taken_for_the_converter(kind, transfers):
    with pytest.raises(ChipError, match="wrong_chip"):
        Script(*transfers).converter(kind).start()


@pytest.mark.parametrize(
    ("data", "celsius", "fault"),
    [
        ("1900 640000 00", 1600.0, None),
        ("1900 064f00 00", 100.9375, None),
        ("1900 fff000 00", -1.0, None),
        ("1900 000000 00", 0.0, None),
        ("0000 000000 00", None, "corrupt"),
        ("1900 7fffe0 00", None, "range"),
        ("1900 064f00 01", None, "open"),
        ("1900 064f00 02", None, "voltage"),
        ("1900 064f00 40", None, "range"),
        ("1900 064f00 80", None, "cold_junction"),
    ],
)
def test_max31856(data, celsius, fault):
    rest = "06 ff 7f c0 7fff 8000 00"
    bus = Script(f"80 11 {rest}", "80 91", f"{'00' * 17} > 00 91 {rest} {data}")
    thermometer = MAX31856(bus, bus.cs, bus.clock, thermocouple="S", mains_hz=50)
    thermometer.start()
    bus.clock.sleep(0.3)
    reading = thermometer.read()
    assert (reading.celsius, reading.fault, bus.mode, bus.transfers) == (celsius, fault, 1, [])


@pytest.mark.parametrize(
    ("word", "celsius", "fault"),
    [
        ("0190 1900", 25.0, None),
        ("4a00 0000", 1200.7, None),  # 1184 °C × 41.276 µV = 48.871 mV; the table has 48.838 mV at 1200 °C
        ("faa0 0000", -99.9, None),  # -86 °C is -3.550 mV; the table has -3.554 mV at -100 °C
        ("fec0 ec00", -20.0, None),
        ("7ffd 1901", None, "open"),
        ("0001 1902", None, "short"),
        ("0001 1904", None, "short"),
        ("0192 1900", None, "corrupt"),
        ("0191 1900", None, "corrupt"),
        ("7000 1900", None, "range"),
        ("0190 7f00", None, "cold_junction"),
    ],
)
def test_max31855(word, celsius, fault):
    bus = Script(f"00000000 > {word}")
    reading = MAX31855(bus, bus.cs).read()
    assert (reading.celsius, reading.fault, bus.mode) == (pytest.approx(celsius, abs=0.3), fault, 0)


# A Pt100 has 138.51 ohm at 100 °C, 60.26 at -100 °C and 313.71 at 600 °C; the code is 32768 × R / 400 ohm, doubled.
@pytest.mark.parametrize(("code", "celsius"), [("4000", 0.0), ("58a6", 100.0), ("2690", -100.0), ("c8c6", 600.0)])
def test_max31865(code, celsius):
    bus = Script("80 90", "83 ffff 0000", "80 d2", f"{'00' * 9} > 00 d0 {code} ffff 0000 00")
    thermometer = MAX31865(bus, bus.cs, bus.clock, reference_ohm=400, wires=3, mains_hz=60)
    thermometer.start()
    bus.clock.sleep(0.2)
    assert thermometer.read().celsius == pytest.approx(celsius, abs=0.03)
    assert (bus.mode, bus.transfers) == (1, [])


def test_the_chip_is_deselected_when_a_transfer_fails():
    bus = Script()
    with pytest.raises(IndexError):
        MAX31855(bus, bus.cs).read()
    assert bus.cs.value
