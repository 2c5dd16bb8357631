"""The .ASC files of SRI's PeakSimple: <KEY>=value lines, then a line for each point, which starts with its value."""

import re

import numpy as np

from edge.formats.chromatogram import Reading, check_count, pick_channel
from edge.formats.column_layout import head_lines
from edge.formats.number_rows import Layout, header_number, read_numbers, split_cells

_KEY = re.compile(r'[ "]{0,9}<([A-Z ]{1,40})>=(.*)')
_VALUES = re.compile(r'[ "]{0,9}-?\d+[ "]{0,9}(?:([\t,;])[ "]{0,9}-?\d+)?[\s,;"]*')


def recognises(head: str) -> bool:
    return "<TYPE>=CHROM" in head or ("<RATE>=" in head and "<SIZE>=" in head)


def read(text: str, channel: str | None) -> Reading:
    keys: dict[str, str] = {}
    start, separator, width = 0, ",", 1
    for line in head_lines(text):
        if key := _KEY.match(line):
            keys[key[1]] = key[2].strip('\t,;" ')
        elif "SIZE" in keys and (values := _VALUES.fullmatch(line)):
            separator = values[1] or separator
            width = sum(map(bool, split_cells(line, separator)))
            break
        start += len(line) + 1
    rate_hz = header_number(keys.get("RATE", "").lower().removesuffix("hz").strip(), "<RATE>")
    # Manual integration marks are saved along with the points.
    numbers = read_numbers(text.replace("\nIPOINT", "\n#POINT"), start, len(text), Layout(separator, width, (0,)))
    check_count(len(numbers.values), header_number(keys.get("SIZE", ""), "<SIZE>"), slack=1)
    names = [keys.get("DESCRIPTION", "")]
    return Reading(
        format="PeakSimple ASC",
        times=np.arange(len(numbers.values)) / rate_hz,
        time_unit="s",
        signal=numbers.values[:, 0],
        channels=names,
        chosen=pick_channel(names, channel),
        lines=numbers.lines,
        notes=numbers.notes,
    )
