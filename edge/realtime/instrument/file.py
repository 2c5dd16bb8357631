"""instrument.toml, checked. docs/instrument-file.md explains every key."""

import re
from pathlib import Path

from edge.formats.toml_file import read_toml
from edge.realtime.instrument.pins import PinBook
from edge.realtime.instrument.table import Table
from edge.realtime.instrument.zones import read_zone
from edge.realtime.model import MAX_SPEED, Instrument, Mock, Signal, Web
from hal.chips import ADC_CHIPS
from hal.wiring import AINCOM, AdcWiring, InputWiring, Wiring
from methods.messages import InputError

_VERSION = 1
_TABLES = ("web", "adc", "signal", "pins", "inputs", "outputs", "zones", "mock")
# Whether a high level is the active one. Safety circuits are closed to ground, so that a broken wire trips them.
_INPUTS = {"start": False, "stop": False, "emergency_stop": True, "interlock": True}
_NAME = re.compile(r"[a-z][a-z0-9_]{0,31}")
_HOST = re.compile(r"[\w:\[][\w.:%\[\]-]{0,252}")


def load_instrument(path: Path, data_dir: Path | None = None) -> Instrument:
    """`data_dir` replaces the file's. Paths in the file are relative to it."""
    document = read_toml(path)
    try:
        return _read(Table(document), path.absolute().parent, data_dir)
    except InputError as error:
        raise error.within(str(path)) from None


def _read(top: Table, folder: Path, data_dir: Path | None) -> Instrument:
    if (version := top.whole("version", _VERSION, 1, 1 << 31)) > _VERSION:
        top.refuse("version", f"version {version} is for a newer PeakPi; upgrade, or write the file as version 1")
    top.allow("version", "name", "backend", "data", "mains_hz", *_TABLES)
    top.require("version", _VERSION)
    top.require("backend", "blinka")
    mains_hz = top.choice("mains_hz", 50, (50, 60))
    pins = PinBook()
    adc = _read_adc(top.table("adc"), pins)
    special = top.table("pins").allow("contactor", "heartbeat", "ready")
    contactor = pins.optional(special, "contactor", switches=True)
    ready = pins.optional(special, "ready", switches=True)
    heartbeat = pins.optional(special, "heartbeat")
    inputs, interlock_only_in_runs = _read_inputs(top.table("inputs"), pins)
    listed = top.table("outputs")
    outputs = {name: pins.claim(listed, name, switches=True) for name in _names(listed)}
    listed = top.table("zones")
    zones = {name: read_zone(name, listed.table(name), pins, outputs, mains_hz) for name in _names(listed)}
    signal = top.table("signal").allow("divider", "offset_v", "attenuation", "max_drift_mv_min", "max_noise_mv")
    wiring = Wiring(
        adc=adc,
        zones={name: zone for name, (zone, _) in zones.items()},
        contactor=contactor,
        ready=ready,
        inputs=inputs,
        outputs=outputs,
        divider=signal.number("divider", 1, 0.001, 1000),
        offset_v=signal.number("offset_v", 0, -5, 5),
        mains_hz=mains_hz,
    )
    return Instrument(
        name=top.text("name", "PeakPi"),
        backend=top.choice("backend", "", ("blinka", "rpi", "mock")),
        data=str(data_dir.absolute() if data_dir else _path(top, "data", "/var/lib/peakpi", folder)),
        wiring=wiring,
        zones={name: settings for name, (_, settings) in zones.items()},
        heartbeat=heartbeat,
        interlock_only_in_runs=interlock_only_in_runs,
        signal=_read_signal(signal),
        web=_read_web(top.table("web")),
        mock=_read_mock(top.table("mock"), folder),
    )


def _names(table: Table) -> list[str]:
    for name in table.names():
        if not _NAME.fullmatch(name) or name in (*_INPUTS, "adc", "bus", "mains"):
            remedy = "use the methods' own names, in lower-case Latin letters, such as oven or gas_valve"
            table.refuse(name[:80], f"this name cannot be used; {remedy}")
    return table.names()


def _path(table: Table, key: str, default: str, folder: Path) -> Path:
    try:
        return folder / Path(table.text(key, default)).expanduser()
    except RuntimeError:
        table.refuse(key, "this home folder does not exist; give the whole path")


def _read_adc(table: Table, pins: PinBook) -> AdcWiring:
    common = ("chip", "gain", "positive", "negative", "buffer", "cs", "drdy", "reset", "hold_high")
    table.allow(*common, "bias", "reference_v").require("chip", "ads1256")
    name = table.choice("chip", "", ADC_CHIPS)
    if (foreign := "bias" if name == "ads1256" else "reference_v") in table:
        table.refuse(foreign, f"an {name} has no such setting; remove it, or correct the chip")
    chip, usual = ADC_CHIPS[name], AdcWiring()
    positive = table.whole("positive", usual.positive, 0, chip.INPUTS - 1)
    negative = table.choice("negative", usual.negative, [*range(chip.INPUTS), "common"])
    if negative == positive:
        table.refuse("negative", f'input {positive} is the positive one; use another, or "common"')
    return AdcWiring(
        chip=name,
        gain=table.choice("gain", usual.gain, chip.GAINS),
        positive=positive,
        negative=negative if isinstance(negative, int) else AINCOM,
        buffer=table.flag("buffer", usual.buffer),
        bias=table.flag("bias", usual.bias),
        reference_v=table.number("reference_v", usual.reference_v, 0.5, 2.6),
        cs=pins.claim(table, "cs", usual.cs),
        drdy=pins.claim(table, "drdy", usual.drdy),
        reset=pins.claim(table, "reset", usual.reset),
        hold_high=pins.several(table, "hold_high"),
    )


def _read_inputs(table: Table, pins: PinBook) -> tuple[dict[str, InputWiring], bool]:
    inputs, only_in_runs = {}, False
    for name in table.allow(*_INPUTS).names():
        if not table.has_table(name):
            inputs[name] = InputWiring(pin=pins.claim(table, name), active_high=_INPUTS[name])
            continue
        details = table.table(name).allow("pin", "active", *(["only_in_runs"] if name == "interlock" else []))
        details.require("pin", 4)
        active = details.choice("active", "high" if _INPUTS[name] else "low", ("low", "high"))
        inputs[name] = InputWiring(pin=pins.claim(details, "pin"), active_high=active == "high")
        only_in_runs |= details.flag("only_in_runs", False)
    return inputs, only_in_runs


def _read_signal(table: Table) -> Signal:
    usual = Signal()
    return Signal(
        scale=table.number("attenuation", 1, 1e-6, 1e9),
        max_drift_mv_min=table.number("max_drift_mv_min", usual.max_drift_mv_min, 1e-6, 1e6),
        max_noise_mv=table.number("max_noise_mv", usual.max_noise_mv, 1e-6, 1e6),
    )


def _read_web(table: Table) -> Web:
    table.allow("host", "port", "allowed_hosts", "behind_proxy")
    usual = Web()
    host, allowed = table.text("host", usual.host), table.texts("allowed_hosts", '["gc1.lab.example"]')
    for key, name in [("host", host), *(("allowed_hosts", name) for name in allowed)]:
        if not _HOST.fullmatch(name):
            table.refuse(key, f'"{name[:80]}" is not a host name or address; give it alone, with no http:// or path')
    return Web(
        host=host,
        port=table.whole("port", usual.port, 0, 65535),
        allowed_hosts=allowed,
        behind_proxy=table.flag("behind_proxy", usual.behind_proxy),
    )


def _read_mock(table: Table, folder: Path) -> Mock:
    table.allow("speed", "wall_clock", "auto_inject", "replay")
    speed, wall_clock = table.number("speed", 1, 0.1, MAX_SPEED), table.flag("wall_clock", False)
    if wall_clock and speed != 1:
        table.refuse("speed", "the wall clock runs at speed 1; remove speed or wall_clock")
    return Mock(
        speed=speed,
        wall_clock=wall_clock,
        auto_inject=table.flag("auto_inject", True),
        replay=str(_path(table, "replay", "", folder)) if "replay" in table else "",
    )
