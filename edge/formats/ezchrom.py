"""The ASCII export of EZChrom and Class-VP: a header with a cell for each channel, then the channels end to end."""

import re

import numpy as np

from edge.formats.chromatogram import Reading, check_count, pick_channel
from edge.formats.column_layout import head_lines
from edge.formats.number_rows import Layout, header_number, read_numbers, split_cells, to_number
from methods.messages import InputError, say

_POINTS_KEY = re.compile(r'^[ "]{0,9}Total Data Points:[ "]{0,9}([\t,;])', re.MULTILINE)


def recognises(head: str) -> bool:
    return bool(_POINTS_KEY.search(head))


def read(text: str, channel: str | None) -> Reading:
    separator = found[1] if (found := _POINTS_KEY.search(text)) else "\t"
    keys, start = _header(text, separator)
    stated = [cell for cell in keys.get("Total Data Points", []) if to_number(cell) is not None] or [""]
    counts = [0 if cell == "0" else round(header_number(cell, "Total Data Points")) for cell in stated]
    used = [index for index, count in enumerate(counts) if count] or [0]
    names = [str(index + 1) for index in used]
    chosen = pick_channel(names, channel)
    index = used[chosen]
    numbers = read_numbers(text, start, len(text), Layout(separator, 1, (0,)))
    check_count(len(numbers.values), sum(map(float, counts)))
    points = slice(sum(counts[:index]), sum(counts[: index + 1]))
    units = keys.get("Y Axis Title", [])
    return Reading(
        format="EZChrom ASC",
        times=np.arange(counts[index]) / _figure(keys, "Sampling Rate", index, len(counts)),
        time_unit="s",
        signal=numbers.values[points, 0] * _figure(keys, "Y Axis Multiplier", index, len(counts)),
        unit=units[index] if index < len(units) else "",
        channels=names,
        chosen=chosen,
        lines=numbers.lines[points],
        notes=numbers.notes,
    )


def _header(text: str, separator: str) -> tuple[dict[str, list[str]], int]:
    """The cells after each key, and where the values start."""
    keys: dict[str, list[str]] = {}
    start = 0
    for line in head_lines(text):
        key, *cells = split_cells(line, separator)
        if "Total Data Points" in keys and to_number(key) is not None:
            break
        keys[key.rstrip(":")] = cells
        start += len(line) + 1
    return keys, start


def _figure(keys: dict[str, list[str]], key: str, index: int, channel_count: int) -> float:
    cells = [cell for cell in keys.get(key, []) if to_number(cell) is not None]
    if len(cells) != channel_count:
        raise InputError(say("“{key}” in the header needs one number a channel: export the file again", key=key))
    return header_number(cells[index], key)
