"""Results in a notebook. All text is escaped, and charts are images, so nothing in them runs."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from html import escape

_MOST_ROWS = 40
_FLOW = "display:flex;flex-wrap:wrap;align-items:flex-start;margin:.6em 0"


def number(value: float | None) -> str:
    if value is None:
        return "\N{EN DASH}"
    return f"{value:,.0f}" if abs(value) >= 1000 or value == int(value) else f"{value:.4g}"


def page(title: str, *parts: str) -> str:
    return f"<div><h3>{escape(title)}</h3>{''.join(parts)}</div>"


def sentences(warnings: Iterable[str], findings: Iterable[str]) -> str:
    style = "border-left:4px solid #d90;padding-left:.6em"
    return "".join(f'<p style="{style}">{escape(it)}</p>' for it in warnings) + "".join(
        f"<p>{escape(it)}</p>" for it in findings
    )


def headlines(pairs: Iterable[Sequence[str]]) -> str:
    cell = '<div>{}<div style="font-size:1.6em;font-weight:600">{}</div></div>'
    cells = (cell.format(escape(label), escape(value)) for label, value in pairs)
    return f'<div style="{_FLOW};gap:.5em 2.5em">{"".join(cells)}</div>'


def metrics(values: Mapping[str, float | None], is_open: bool) -> str:
    row = '<div style="display:flex;justify-content:space-between"><span>{}</span><b>{}</b></div>'
    rows = "".join(row.format(escape(key), number(value)) for key, value in values.items())
    return (
        f"<details{' open' * is_open}><summary>All metrics</summary>"
        f'<div style="columns:17em;column-gap:2.5em">{rows}</div></details>'
    )


def table(title: str, rows: Sequence[Sequence[str]]) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        style = "text-align:right;padding:.2em .6em"
        inside = "".join(f'<{tag} style="{style}">{escape(it)}</{tag}>' for it in cells)
        return f"<tr>{inside}</tr>"

    header, *body = rows
    cut = f"<p>The first {_MOST_ROWS} of {len(body)} rows.</p>" if len(body) > _MOST_ROWS else ""
    return (
        f"<h4>{escape(title)}</h4><table><thead>{line(header, 'th')}</thead>"
        f"<tbody>{''.join(line(row, 'td') for row in body[:_MOST_ROWS])}</tbody></table>{cut}"
    )


def charts(pictures: Mapping[str, str]) -> str:
    images = (
        f'<img alt="{escape(name)}" style="width:520px;max-width:100%;background:#fff" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}">'
        for name, svg in pictures.items()
    )
    return f'<div style="{_FLOW};gap:.8em">{"".join(images)}</div>'
