"""Plain columns of time and signal, with or without a header. ChemStation's and OpenLab's CSV are among them."""

from itertools import pairwise

from edge.formats import csv_marks
from edge.formats.chromatogram import Reading, pick_channel
from edge.formats.column_layout import Columns, find_columns
from edge.formats.headings import column_time_unit, is_time_unit, names_peak_area, names_time, signal_unit_in
from edge.formats.number_rows import Layout, read_numbers, split_cells, to_number
from edge.formats.text import excerpt
from methods.messages import InputError, Message, say


def read(text: str, channel: str | None) -> Reading:
    columns = find_columns(text)
    _check_headings(columns)
    time = _time_column(columns)
    signals = _signal_columns(columns, time)
    names = [csv_marks.without_marks(columns.heading(column)) for column in signals]
    chosen = pick_channel([name or str(number) for number, name in enumerate(names, 1)], channel)
    layout = Layout(columns.separator, columns.numeric[-1] + 1, (time, signals[chosen]))
    numbers = read_numbers(text, columns.start, len(text), layout)
    times, signal = numbers.values.T
    is_chemstation = _has_only_wavelengths(columns)
    titles = "\n".join(columns.titles)
    if not any(map(names_time, columns.headings)) and not is_chemstation:
        numbers.notes.extend(_doubtful_title(columns))
    return Reading(
        format="ChemStation CSV" if is_chemstation else "columns",
        times=times,
        time_unit="min" if is_chemstation else column_time_unit(columns.heading(time)),
        signal=signal,
        unit=signal_unit_in(names[chosen]),
        channels=names,
        chosen=chosen,
        lines=numbers.lines,
        overloaded=csv_marks.overloaded(titles, times),
        simulated=csv_marks.SIMULATED in titles,
        notes=numbers.notes,
    )


def _doubtful_title(columns: Columns) -> list[Message]:
    """With no header to go by, a title that ends in a number may be a first row with a spoilt time."""
    last = columns.titles[-1] if columns.titles else ""
    if to_number(split_cells(last, columns.separator)[-1]) is None:
        return []
    return [say("Line {line} was taken for a title: “{text}”.", line=len(columns.titles), text=excerpt(last))]


def _check_headings(columns: Columns) -> None:
    if any(names_peak_area(columns.heading(column)) for column in columns.numeric):
        raise InputError(say("this is a table of peaks, not a trace: export the signal against time"))
    if any(map(names_time, columns.headings)) and len(columns.headings) <= columns.numeric[-1]:
        message = say("the rows have more cells than the header: with decimal commas, separate columns by semicolons")
        raise InputError(message, place=f"line {len(columns.titles) + 1}")


def _time_column(columns: Columns) -> int:
    """The one so headed, best with its unit; else the first that is not just the row's number."""
    named = [column for column in columns.numeric if names_time(columns.heading(column))]
    with_unit = [column for column in named or columns.numeric[:2] if column_time_unit(columns.heading(column))]
    if named or (with_unit and len(columns.numeric) > 2):
        return (with_unit or named)[0]
    first, second, *others = columns.numeric
    return second if others and _counts_rows(columns, first) and _is_even(_steps(columns, second)) else first


def _signal_columns(columns: Columns, time: int) -> list[int]:
    others = [column for column in columns.numeric if column != time]
    signals = [
        column
        for column in others
        if not (column < time and _counts_rows(columns, column))
        and not (names_time(columns.heading(column)) and _is_even(_steps(columns, column)))
        and not is_time_unit(columns.heading(column).partition("(")[2])  # the step between points
    ]
    return signals or others


def _steps(columns: Columns, column: int) -> list[float]:
    cells = (row[column] for row in columns.first_rows if column < len(row))
    values = [value for cell in cells if (value := to_number(cell.replace(",", "."))) is not None]
    return [after - before for before, after in pairwise(values)]


def _counts_rows(columns: Columns, column: int) -> bool:
    return set(_steps(columns, column)) == {1}


def _is_even(steps: list[float]) -> bool:
    return bool(steps) and 0 < max(steps) <= 2.01 * min(steps)


def _has_only_wavelengths(columns: Columns) -> bool:
    """ChemStation heads its signal columns with their wavelengths, and the time column with nothing."""
    if len(columns.titles) != 1 or columns.numeric[0] != 0 or not columns.headings or columns.headings[0]:
        return False
    return all((to_number(heading) or 0) >= 190 for heading in columns.headings[1:])
