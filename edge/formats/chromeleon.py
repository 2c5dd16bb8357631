"""The text export of Chromeleon 6 and 7: keys and values, then columns of time, step and value."""

import re

from edge.formats.chromatogram import Reading, check_count, pick_channel
from edge.formats.column_layout import head_lines
from edge.formats.headings import time_unit_in
from edge.formats.number_rows import Layout, header_number, read_numbers, split_cells
from methods.messages import InputError, say

_COLUMN_HEADINGS = re.compile(r'^[ "]{0,9}Time ?\(\w{1,9}\)[ "]{0,9}([\t,;])[ "]{0,9}Step ?\(.{0,200}$', re.MULTILINE)


def recognises(head: str) -> bool:
    return bool(_COLUMN_HEADINGS.search(head))


def read(text: str, channel: str | None) -> Reading:
    headings = _COLUMN_HEADINGS.search(text)
    if not headings or len(titles := split_cells(headings[0], headings[1])) < 3:
        raise InputError(say("the table of times and values is missing: export the file again"))
    rows = (split_cells(line, headings[1]) for line in head_lines(text[: headings.start()]))
    keys = {cells[0]: cells[1] for cells in rows if len(cells) > 1}
    names = [keys.get("Channel", "1")]
    numbers = read_numbers(text, headings.end() + 1, len(text), Layout(headings[1], 3, (0, 2)))
    if "Data Points" in keys:
        stated = re.sub(r"\D", "", keys["Data Points"])  # it may group thousands
        check_count(len(numbers.values), header_number(stated, "Data Points"), slack=1)
    unit = re.search(r"\((.*)\)", titles[2])
    return Reading(
        format="Chromeleon text",
        times=numbers.values[:, 0],
        time_unit=time_unit_in(titles[0]),
        signal=numbers.values[:, 1],
        unit=unit[1] if unit else "",
        channels=names,
        chosen=pick_channel(names, channel),
        lines=numbers.lines,
        notes=numbers.notes,
    )
