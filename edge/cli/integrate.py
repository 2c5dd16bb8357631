"""`peakpi integrate`: the peak table of recorded traces."""

import json
from pathlib import Path

import click
import msgspec
import numpy as np

from edge.formats import read_file
from edge.formats.aia_writer import write_cdf
from edge.formats.chromatogram import Chromatogram
from edge.formats.csv_writer import write_csv
from edge.formats.time_axis import TIME_UNITS_S
from methods.messages import InputError, verbatim
from methods.rounding import decimals_for, round_to
from methods.signal import Integration, Peak, integrate, subtract_blank
from methods.trace import Trace

_BAD_INPUT = 2
_PATH = click.Path(path_type=Path, readable=False)


@click.command("integrate", short_help="Print the peak table of chromatogram files.")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=_PATH)
@click.option("--json", "as_json", is_flag=True, help="Print JSON: one line for each file.")
@click.option("--channel", metavar="NAME", help="The channel's name, or its number from 1.  [default: the first]")
@click.option("--time-unit", type=click.Choice(list(TIME_UNITS_S)), help="For files that do not state theirs.")
@click.option("--encoding", metavar="NAME", help="Of text files, such as cp1251 or gbk.  [default: detected]")
@click.option("--blank", metavar="FILE", type=_PATH, help="Subtract this blank run first.")
@click.option("--plot", metavar="OUT.svg", type=_PATH, help="Draw the trace with its baselines.")
@click.option("--export", metavar="OUT.csv|OUT.cdf", type=_PATH, help="Write the trace; .cdf has the peak table too.")
def command(
    files: tuple[Path, ...],
    as_json: bool,
    blank: Path | None,
    plot: Path | None,
    export: Path | None,
    **how_to_read: str | None,
) -> None:
    """Find and measure the peaks in each FILE.

    Reads AIA/ANDI .cdf, Agilent .ch, the text exports of Shimadzu, Chromeleon, EZChrom, PeakSimple and Waters,
    and columns of time and signal as CSV, text or xlsx. Areas are in signal unit × seconds.
    """
    _check_output("--plot", plot, (".svg",), files, blank)
    _check_output("--export", export, (".csv", ".cdf"), files, blank)
    blank_trace = _read(blank, how_to_read).trace if blank else None
    failed = False
    for number, path in enumerate(files, 1):
        if len(files) > 1:
            click.echo(f"[{number}/{len(files)}] {click.format_filename(path)}", err=True)
        try:
            chromatogram = _read(path, how_to_read)
            trace, integration = _integrate(path, chromatogram.trace, blank_trace)
        except InputError as error:
            click.echo(" ".join(str(error).splitlines()), err=True)
            failed = True
            continue
        if plot:
            plot.write_text(_svg(trace, integration), encoding="utf-8")
        if export:
            is_csv = export.suffix.lower() == ".csv"
            export.write_bytes(write_csv(trace) if is_csv else write_cdf(trace, integration.peaks, sample=path.stem))
        click.echo((_as_json if as_json else _as_table)(click.format_filename(path), chromatogram, trace, integration))
    if failed:
        raise click.exceptions.Exit(_BAD_INPUT)


def _check_output(
    flag: str, path: Path | None, suffixes: tuple[str, ...], files: tuple[Path, ...], blank: Path | None
) -> None:
    if path is None:
        return
    if len(files) > 1:
        problem = f"{flag} writes one file: give one FILE at a time"
    elif path.suffix.lower() not in suffixes:
        problem = f"{flag} needs a name that ends in {' or '.join(suffixes)}"
    elif not path.parent.is_dir():
        problem = "there is no such folder: create it first"
    elif path.exists() and any(source and source.exists() and path.samefile(source) for source in (*files, blank)):
        problem = f"{flag} would overwrite a file that is being read: choose another name"
    else:
        return
    raise InputError(verbatim(problem), place=str(path))


def _read(path: Path, how_to_read: dict[str, str | None]) -> Chromatogram:
    chromatogram = read_file(path, **how_to_read)
    for note in chromatogram.notes:
        click.echo(f"{click.format_filename(path)}: {note}", err=True)
    return chromatogram


def _integrate(path: Path, trace: Trace, blank: Trace | None) -> tuple[Trace, Integration]:
    try:
        corrected = trace if blank is None else subtract_blank(trace, blank)
        return corrected, integrate(corrected)
    except InputError as error:
        raise error.within(str(path)) from None


def _svg(trace: Trace, integration: Integration) -> str:
    from edge.protocol.chart import chromatogram_svg
    from methods.results import Annotation, NamedPeak

    return chromatogram_svg(trace, Annotation(peaks=tuple(map(NamedPeak, integration.peaks))), "en")


def _as_json(name: str, chromatogram: Chromatogram, trace: Trace, integration: Integration) -> str:
    result = {
        "file": name,
        "format": chromatogram.format,
        "channel": chromatogram.channel,
        "channels": chromatogram.channels,
        "notes": [str(note) for note in chromatogram.notes],
        "simulated": trace.simulated,
        "unit": trace.unit,
        "points": len(trace),
        "first_time_s": float(trace.time_s[0]),
        "last_time_s": float(trace.time_s[-1]),
        "signal_min": float(np.nanmin(trace.signal)),
        "signal_max": float(np.nanmax(trace.signal)),
        "noise": integration.noise,
        "peaks": integration.peaks,
    }
    # msgspec writes null for what is not finite; json keeps the line ASCII, whatever the terminal's code page.
    return json.dumps(msgspec.json.decode(msgspec.json.encode(result, enc_hook=float)))


def _as_table(name: str, chromatogram: Chromatogram, trace: Trace, integration: Integration) -> str:
    unit = trace.unit or "units"
    first_min, last_min = trace.time_s[[0, -1]] / 60
    lines = [
        f"{name}{'  SIMULATED' if trace.simulated else ''}",
        f"{chromatogram.format}, {len(trace)} points from {first_min:z.2f} to {last_min:.2f} min, "
        f"noise {integration.noise:.2g} {unit}",
        "",
    ]
    if not integration.peaks:
        return "\n".join([*lines, "No peaks found.", ""])
    columns = _columns(integration.peaks, unit)
    widths = [max(len(heading), *map(len, cells)) for heading, cells in columns.items()]
    remarks = ["", *map(_remarks, integration.peaks)]
    for row, remark in zip([tuple(columns), *zip(*columns.values(), strict=True)], remarks, strict=True):
        lines.append("  ".join([*map(str.rjust, row, widths), remark]).rstrip())
    return "\n".join([*lines, ""])


def _columns(peaks: tuple[Peak, ...], unit: str) -> dict[str, list[str]]:
    total_area = sum(peak.area for peak in peaks) or 1.0
    return {
        "Peak": [str(number) for number in range(1, len(peaks) + 1)],
        "Time, min": [f"{peak.rt_s / 60:.3f}" for peak in peaks],
        "Time, s": [f"{peak.rt_s:.2f}" for peak in peaks],
        f"Area, {unit}·s": _aligned([peak.area for peak in peaks]),
        "Area, %": [f"{100 * peak.area / total_area:.3f}" for peak in peaks],
        f"Height, {unit}": _aligned([peak.height for peak in peaks]),
        "Width, s": [f"{peak.width_half_s:.2f}" for peak in peaks],
        "Code": [peak.code for peak in peaks],
    }


def _aligned(values: list[float]) -> list[str]:
    """The same decimals for all: enough for three digits of the smallest and five of the largest."""
    sizes = [abs(value) for value in values if value] or [1.0]
    decimals = max(0, decimals_for(min(sizes), 3), decimals_for(max(sizes), 5))
    return [round_to(value, min(decimals, 15)) for value in values]


def _remarks(peak: Peak) -> str:
    flags = {"clipped": peak.clipped, "has a gap": peak.has_gap, "cut off": peak.cut_off, "negative": peak.negative}
    return ", ".join(remark for remark, applies in flags.items() if applies)
