"""The ASCII export of Shimadzu's LabSolutions, LCsolution and GCsolution: sections under [bracketed names]."""

import re
from itertools import islice

import numpy as np

from edge.formats.chromatogram import Reading, check_count, pick_channel
from edge.formats.headings import time_unit_in
from edge.formats.limits import MAX_TITLE_LINES
from edge.formats.number_rows import Layout, header_number, read_numbers, split_cells
from edge.formats.text import at_line
from methods.messages import InputError, say
from methods.trace import Floats

# Status traces (pressures, temperatures) have the same layout but are not chromatograms.
_SECTION = re.compile(r'^[ "]{0,9}\[((?:\w{1,9} ){0,2}Chromatogram) ?(?:\((.{0,80})\))?\]', re.MULTILINE)
_NEXT_SECTION = re.compile(r'\n[ "]{0,9}\[')
_COLUMN_HEADINGS = re.compile(r'^[ "]{0,9}R(?:et)?\. ?Time[^\t,;\n]{0,20}([\t,;]).{0,200}$', re.MULTILINE)
_PRINTED_TIME_STEP_S = 60e-5


def recognises(head: str) -> bool:
    return ("[Header]" in head and "Application Name" in head) or bool(_SECTION.search(head))


def read(text: str, channel: str | None) -> Reading:
    sections = list(islice(_SECTION.finditer(text), MAX_TITLE_LINES))
    if not sections:
        raise InputError(say("this export holds no chromatogram: export it again with “Chromatogram” ticked"))
    names = [_channel_name(section) for section in sections]
    chosen = pick_channel(names, channel)
    start = sections[chosen].end()
    end = following.start() if (following := _NEXT_SECTION.search(text, start)) else len(text)
    place = at_line(text, start)
    headings = _COLUMN_HEADINGS.search(text, start, min(end, start + 10_000))
    if not headings:
        raise InputError(say("the table of times and values is missing: export the file again"), place=place)
    separator = headings[1]
    rows = (split_cells(line, separator) for line in text[start : headings.start()].split("\n"))
    keys = {cells[0]: _value(cells, separator) for cells in rows}
    titles = [cell for cell in split_cells(headings[0], separator) if cell]
    numbers = read_numbers(text, headings.end() + 1, end, Layout(separator, max(2, len(titles)), (0, 1)))
    if "# of Points" in keys:
        check_count(len(numbers.values), header_number(keys["# of Points"], "# of Points"), place=place, slack=1)
    unit = keys.get("Intensity Units", "")
    if not unit and sections[chosen][1] == "Chromatogram":
        unit = "uV"
        numbers.notes.append(say("The file states no signal unit; µV, which Shimadzu's GC software uses, was assumed."))
    times = numbers.values[:, 0]
    return Reading(
        format="Shimadzu ASCII",
        times=_unrounded(times * (1 if time_unit_in(titles[0]) == "s" else 60), keys.get("Interval(msec)")),
        time_unit="s",
        signal=numbers.values[:, 1] * header_number(keys.get("Intensity Multiplier", "1"), "Intensity Multiplier"),
        unit=unit,
        channels=names,
        chosen=chosen,
        lines=numbers.lines,
        notes=numbers.notes,
    )


def _channel_name(section: re.Match[str]) -> str:
    """Photodiode-array and MS channels keep their kind, since each detector has its own Ch1."""
    kind = section[1].split()[0]
    return " ".join(filter(None, ("" if kind in ("LC", "GC", "Chromatogram") else kind, section[2])))


def _value(cells: list[str], separator: str) -> str:
    """All that follows the key, so that a decimal comma in a comma-separated file is not cut off."""
    return separator.join(filter(None, cells[1:]))


def _unrounded(printed_s: Floats, interval_ms: str | None) -> Floats:
    """Times are printed to 0.00001 min. The stated interval gives them exactly, wherever it agrees with them."""
    if not interval_ms or not interval_ms.strip("0") or len(printed_s) == 0:
        return printed_s
    elapsed_s = np.arange(len(printed_s)) * header_number(interval_ms, "Interval(msec)") / 1000
    even_s: Floats = elapsed_s + np.round(np.mean(printed_s - elapsed_s), 3)
    return even_s if np.abs(even_s - printed_s).max() <= 2 * _PRINTED_TIME_STEP_S else printed_s
