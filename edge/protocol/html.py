"""Protocols as one HTML file that needs nothing else, and holds no script."""

from collections.abc import Sequence
from html import escape

from edge.protocol.compose import compose
from edge.protocol.document import (
    Banner,
    Block,
    Document,
    End,
    Facts,
    Heading,
    Letterhead,
    Paragraph,
    Signatures,
    Table,
    Title,
)
from edge.protocol.drawing import BLUE, GREY, INK, RED, RULE, Drawing, to_svg
from edge.protocol.report import Report
from edge.protocol.wording import Wording, printable
from methods.messages import say

_STYLE = f"""
body {{ margin: 0; background: #fff; color: {INK}; font: 15px/1.4 system-ui, sans-serif; overflow-wrap: anywhere;
  print-color-adjust: exact; }}
article {{ max-width: 52rem; margin: 0 auto 3rem; padding: 0 1rem; }}
article + article {{ break-before: page; }}
.marks {{ position: sticky; top: 0; margin: 0; padding: .5rem 0; text-align: right; }}
.marks b {{ display: inline-block; padding: .1em .6em; border: 2px solid; background: #fff; }}
header {{ padding-bottom: .4rem; border-bottom: 2px solid {BLUE}; color: {GREY}; font-size: .9em; }}
header b {{ color: {BLUE}; font-size: 1.5em; }}
h1 {{ margin: .7em 0 0; font-size: 1.8em; text-align: center; }}
h2 {{ margin: 1.1em 0 .3em; border-bottom: 1px solid; color: {BLUE}; font-size: 1.15em; break-after: avoid; }}
h3 {{ margin: 1em 0 .2em; font-size: 1em; break-after: avoid; }}
p {{ margin: .4em 0; }}
.subtitle {{ color: {GREY}; text-align: center; }}
.banner {{ padding: .4em; border: 2px solid; text-align: center; }}
.banner b {{ display: block; }}
.banner.alarm b {{ font-size: 1.6em; }}
.alarm, .marks .alarm {{ border-color: {RED}; background: {RED}; color: #fff; font-weight: bold; }}
.strong {{ font-weight: bold; }}
.void {{ text-decoration: line-through; }}
.small {{ font-size: .85em; }}
p.small, dt {{ color: {GREY}; }}
.item {{ display: list-item; margin-left: 1.2em; }}
dl {{ display: grid; grid-template-columns: 1fr 2fr; gap: .1em 1em; margin: .3em 0; }}
dd {{ margin: 0; white-space: pre-wrap; }}
table {{ width: 100%; margin: .4em 0; border-collapse: collapse; table-layout: fixed; }}
th {{ background: #e9eef5; }}
th, td {{ padding: .2em .5em; border-bottom: 1px solid {RULE}; text-align: left; vertical-align: top; }}
.numeric {{ text-align: right; font-variant-numeric: tabular-nums; }}
tr, svg, .signatures {{ break-inside: avoid; }}
.signatures {{ display: flex; gap: 2em; margin-top: 1em; break-before: avoid; }}
.signatures p {{ flex: 1; }}
.signatures small {{ display: block; color: {GREY}; }}
.signatures small:last-child {{ margin-top: 2em; border-top: 1px solid {INK}; }}
.end {{ margin-top: 1.5em; font-weight: bold; text-align: center; break-before: avoid; }}
@media print {{ body {{ font-size: 9pt; }} article {{ margin: 0; padding: 0; }} .marks {{ position: static; }} }}
"""


def render_html(reports: Sequence[Report], lang: str) -> str:
    words = Wording(lang)
    documents = [compose(report, words) for report in reports]
    title = " · ".join(f"{document.title} · {document.sample}" for document in documents[:1])
    pages = "".join(_page_style(index, document, words) for index, document in enumerate(documents))
    return (
        f'<!DOCTYPE html>\n<html lang="{lang}">\n<head>\n<meta charset="utf-8">\n'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">\n<title>{_text(title)}</title>\n'
        f"<style>{_STYLE}{pages}</style>\n</head>\n<body>\n<main>\n"
        + "\n".join(_article(index, document) for index, document in enumerate(documents))
        + "\n</main>\n</body>\n</html>\n"
    )


def _page_style(index: int, document: Document, words: Wording) -> str:
    """The marks and the page count for every printed sheet. Only catalogue text goes here, never a user's."""
    marks = " · ".join(mark.text for mark in document.marks)
    count = words(say("Page {number} of {count}", number='" counter(page) "', count='" counter(pages) "'))
    return (
        f".report-{index} {{ page: report-{index}; }}\n"
        f"@page report-{index} {{ size: A4; margin: 18mm; "
        f'@top-right {{ content: "{marks}"; font: bold 11pt sans-serif; }} '
        f'@bottom-right {{ content: "{count}"; font: 8pt sans-serif; }} }}\n'
    )


def _article(index: int, document: Document) -> str:
    marks = " ".join(_tag("b", mark.text, mark.emphasis) for mark in document.marks)
    blocks = "\n".join(map(_block, document.blocks))
    return f'<article class="report-{index}">\n<p class="marks">{marks}</p>\n{blocks}\n</article>'


def _block(block: Block) -> str:
    match block:
        case Letterhead():
            lines = "".join(_tag("div", line) for line in block.lines)
            return f"<header>{_tag('b', block.name)}{lines}</header>" if block.name or lines else ""
        case Title():
            return _tag("h1", block.text) + _tag("p", block.subtitle, "subtitle")
        case Banner():
            return f'<p class="banner{" alarm" * block.alarm}">{_tag("b", block.title)} {_text(block.text)}</p>'
        case Heading():
            return _tag("h3" if block.minor else "h2", block.text)
        case Paragraph():
            return _tag("p", block.text, block.style)
        case Facts():
            entries = "".join(_tag("dt", label) + _tag("dd", value) for label, value in block.entries)
            return f"<dl{_classes('small' * block.small)}>{entries}</dl>" if entries else ""
        case Table():
            return _table(block)
        case Drawing():
            return to_svg(block)
        case Signatures():
            signers = "".join(
                f"<p>{_tag('small', capacity)}{_text(name) or '&nbsp;'}{_tag('small', block.caption)}</p>"
                for capacity, name in block.signers
            )
            return f'<div class="signatures">{signers}</div>'
        case End():
            return _tag("p", f"— {block.text} —", "end")


def _table(table: Table) -> str:
    total = sum(column.share for column in table.columns)
    widths = "".join(f'<col width="{100 * column.share / total:.0f}%">' for column in table.columns)
    aligns = ["numeric" * column.numeric for column in table.columns]
    head = "".join(_tag("th", column.title, align) for column, align in zip(table.columns, aligns, strict=True))
    rows = (
        "".join(_tag("td", cell.text, align, cell.emphasis) for cell, align in zip(row, aligns, strict=True))
        for row in table.rows
    )
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    return (
        f"<table{_classes('small' * table.small)}><colgroup>{widths}</colgroup>\n"
        f"<thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody></table>"
    )


def _tag(name: str, text: str, *classes: str) -> str:
    return f"<{name}{_classes(*classes)}>{_text(text)}</{name}>"


def _classes(*names: str) -> str:
    used = " ".join(name for name in names if name and name != "plain")
    return f' class="{used}"' if used else ""


def _text(text: str) -> str:
    return escape(printable(text))
