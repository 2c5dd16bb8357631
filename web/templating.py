"""What templates can call."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from flask import Flask, g, request
from jinja2 import StrictUndefined, pass_context
from markupsafe import Markup
from msgspec import to_builtins

from edge.i18n import LANGUAGES, figure, translate_unit
from edge.lab.accounts import ROLES
from edge.lab.trends import Series
from edge.protocol.chart import peak_name
from edge.protocol.evidence import condition_entries, peak_remarks
from edge.protocol.plots import Level, curve_svg, series_svg
from methods.conditions import zone_label
from methods.fields import Field
from methods.messages import say
from methods.method import SAMPLE_DETAILS
from methods.quality.shewhart import Chart
from methods.rounding import round_to
from web import guard, submissions
from web.context import lab, lang, options, wording, words
from web.overview import RUN_STATES, overview, run_state
from web.pages.changes import changes


def install(app: Flask) -> None:
    environment = app.jinja_env
    environment.trim_blocks = environment.lstrip_blocks = True
    environment.undefined = StrictUndefined
    environment.globals.update(
        _=lambda text, **values: words(say(text, **values)),
        LANGUAGES=LANGUAGES,
        ROLES=ROLES,
        RUN_STATES=RUN_STATES,
        SAMPLE_DETAILS=SAMPLE_DETAILS,
        answer=submissions.answer,
        at_device=guard.at_device,
        changes=changes,
        condition_entries=condition_entries,
        csrf_token=guard.csrf_token,
        has_place_for=_has_place_for,
        lab=lab,
        lang=lang,
        may=lambda role: bool(g.get("account") and g.account.may_act_as(role)),
        nonce=lambda: secrets.token_hex(8),
        options=options,
        overview=overview,
        run_state=run_state,
        wording=wording,
        curve_plot=lambda curve: Markup(curve_svg(curve, lang())),
        series_plot=_series_plot,
        peak_name=lambda named: peak_name(named, wording()),
        peak_remarks=lambda named: peak_remarks(named.peak, named.doubtful, wording()),
        this_page=lambda: request.full_path.rstrip("?") if request.method == "GET" else "/",
    )
    filters: dict[str, Callable[..., object]] = {
        "t": words,
        "unit": lambda unit: translate_unit(unit, lang()),
        "figure": lambda text: figure(text, lang()),
        "fixed": lambda value, decimals: "—" if value is None else figure(round_to(value, decimals), lang()),
        "digits": lambda value, digits=4: "—" if value is None else wording().number(value, digits),
        "moment": lambda moment: wording().moment(moment),
        "duration": _duration,
        "zone": lambda name: words(zone_label(name)),
        "entry": _entry,
        "builtins": to_builtins,
        "of": lambda key, table: table[key],
        "part": _part,
        "sentence": lambda message: wording().sentence(message),
    }
    environment.filters.update({name: _per_request(one) for name, one in filters.items()})


def _per_request(apply: Callable[..., object]) -> Callable[..., object]:
    """Or else Jinja works out `"min"|unit` once, in the language of whoever came first."""
    return pass_context(lambda _, *arguments: apply(*arguments))


def _duration(seconds: float) -> str:
    minutes, seconds = divmod(round(max(0.0, seconds)), 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}" if minutes >= 60 else f"{minutes}:{seconds:02d}"


def _entry(value: object) -> str:
    """As it would be typed. Every digit is kept, so that saving a form does not alter what it showed."""
    if isinstance(value, float):
        return figure(repr(value).removesuffix(".0"), lang())
    return str(value).lower() if isinstance(value, bool) else "" if value is None else str(value)


def _part(table: object, key: str) -> Any:
    """A refused form's entries may be of any shape."""
    return table.get(key) if isinstance(table, Mapping) else None


def _has_place_for(fields: Sequence[Field], path: str) -> bool:
    return path.partition(".")[0] in (field.key for field in fields)


def _series_plot(series: Series, chart: Chart | None = None) -> Markup:
    levels, flagged = [], []
    if chart:
        levels = [Level(chart.centre, "centre"), *(Level(value, "warning") for value in chart.warning_limits)]
        levels += [Level(value, "limit") for value in chart.action_limits]
        flagged = [index for index, flags in enumerate(chart.flags) if flags]
    return Markup(series_svg(series.points, lang(), wording().sentence(series.title), series.unit, levels, flagged))
