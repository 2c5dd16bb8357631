"""Answers the installer's questions. It runs in the release that is being installed."""

import re
import sys
from pathlib import Path

from edge.realtime.client import RealtimeClient, Unreachable
from edge.realtime.instrument import load_instrument
from edge.realtime.model import Instrument
from methods.messages import InputError

_DATA_DIR = Path("/var/lib/peakpi")
_BEGIN, _END = "# BEGIN PeakPi: its installer rewrites these lines", "# END PeakPi"


def plan(config: Path, config_txt: Path, new_config_txt: Path) -> str:
    """Checks the instrument file, drafts the Pi's config.txt for it, and names its back end."""
    instrument = load_instrument(config)
    if instrument.data_dir != _DATA_DIR:
        sys.exit(f'{config}: the service can write only to {_DATA_DIR}: set data = "{_DATA_DIR}"')
    present = config_txt.read_text("latin-1")  # keeps every byte, whatever the encoding
    others = re.sub(f"^{_BEGIN}$.*?^{_END}$\n?", "", present, flags=re.MULTILINE | re.DOTALL)
    # Ours come last, so that they win.
    new_config_txt.write_text(
        "\n".join([others.rstrip("\n"), "", _BEGIN, *_boot_lines(instrument), _END, ""]), "latin-1"
    )
    return instrument.backend


def _boot_lines(instrument: Instrument) -> list[str]:
    # Without the overlay the kernel claims pins 7 and 8, and pulses 8 on every transfer.
    lines = ["[all]", "dtparam=spi=on", "dtparam=watchdog=on", "dtoverlay=spi0-0cs"]
    for pins, level in ((instrument.low_pins, "dl"), (instrument.high_pins, "dh")):
        if pins:
            lines.append(f"gpio={','.join(map(str, sorted(pins)))}=op,{level}")
    return lines


def state(data_dir: Path) -> str:
    try:
        status = RealtimeClient(data_dir).status()
    except Unreachable:
        return "stopped"
    return "busy" if status.run_key or (status.autotune and status.autotune.state == "running") else "free"


if __name__ == "__main__":
    question, *paths = sys.argv[1:]
    try:
        print((plan if question == "plan" else state)(*map(Path, paths)))
    except InputError as error:
        sys.exit(str(error))
