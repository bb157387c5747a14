"""The report's HTML: its frame, its style and its few kinds of element. Every function takes plain text."""

import json
from html import escape

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

_WIDTH = 680  # fits A4 and Letter, so that charts print as they show
_POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:"
_STYLE = f"""
body {{ font: 15px/1.45 system-ui, sans-serif; color: #1d2329; background: white; max-width: {_WIDTH}px;
       margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; }}
h1, h2, h3 {{ line-height: 1.2; break-after: avoid; }}
h1 {{ font-size: 1.6em; margin-bottom: 0.2em; }}
h2 {{ font-size: 1.15em; margin: 1.2em 0 0.4em; }}
h3 {{ font-size: 1em; }}
p, ul {{ margin: 0.5em 0; }}
table {{ border-collapse: collapse; width: 100%; font-size: 0.93em; font-variant-numeric: tabular-nums; }}
th, td {{ border-bottom: 1px solid #d8dce1; padding: 2px 8px; text-align: right; }}
th:first-child, td:first-child, .facts td, .facts th {{ text-align: left; vertical-align: top; }}
.facts th {{ white-space: nowrap; }}
figure {{ margin: 0.6em 0; }}
figure, tr, .together {{ break-inside: avoid; }}
.recommendation {{ font-size: 1.12em; border-left: 4px solid #1668b8; padding-left: 0.8em; }}
.help {{ color: #59616b; font-size: 0.87em; }}
.cards {{ display: grid; grid-template-columns: repeat(4, 1fr); gap: 0.6em; margin: 0.8em 0; }}
.cards div {{ border: 1px solid #d8dce1; border-radius: 6px; padding: 0.5em 0.7em; font-size: 0.87em; }}
.cards strong {{ display: block; font-size: 1.9em; line-height: 1.3; }}
.explore {{ display: flex; gap: 0.8em; align-items: center; margin: 1em 0;
           padding: 0.6em 0.8em; background: #eef3f9; border-radius: 6px; }}
.explore input {{ flex: 1; }}
.explore output {{ font-weight: 600; min-width: 10em; }}
.appendix {{ break-before: page; border-top: 2px solid #d8dce1; margin-top: 2em; }}
pre {{ white-space: pre-wrap; background: #f2f4f6; padding: 0.7em; font-size: 0.87em; }}
@page {{ margin: 14mm; }}
@media print {{
  body {{ margin: 0 auto; padding: 0; font-size: 14px; }}
  .appendix {{ font-size: 12px; }}
  .explore, .panel {{ display: none; }}
  .panel.chosen {{ display: block; }}
  .appendix {{ border: none; margin: 0; }}
}}
"""
_SCRIPT = """<script>
const slider = document.getElementById("alpha"), panels = [...document.querySelectorAll(".panel")];
function show() {
  const shown = panels[slider.value];
  panels.forEach(panel => panel.hidden = panel !== shown);
  document.getElementById("shown").textContent = shown.dataset.label;
  slider.setAttribute("aria-valuetext", shown.dataset.label);
  const chart = document.getElementById("choice"), [x, y] = JSON.parse(shown.dataset.place);
  const [across, up] = window.ranges ??= [chart.layout.xaxis.range.slice(), chart.layout.yaxis.range.slice()];
  const isInView = (x - across[0]) * (x - across[1]) <= 0 && y >= up[0] && y <= up[1];
  const axes = isInView ? {"xaxis.range": across.slice(), "yaxis.range": up.slice()}
                        : {"xaxis.autorange": true, "yaxis.autorange": true};
  Plotly.update(chart, {x: [[x]], y: [[y]], hoverinfo: "skip", hovertemplate: ""}, axes, chart.data.length - 1);
}
slider.addEventListener("input", show);
addEventListener("beforeprint", () => { slider.value = slider.defaultValue; show(); });
</script>"""


def document(title: str, body: str) -> str:
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f'<meta name="viewport" content="width={_WIDTH + 40}"><title>{escape(title)}</title><style>{_STYLE}</style>'
        f"<script>{get_plotlyjs()}</script></head>\n<body><main><h1>{escape(title)}</h1>\n{body}</main>{_SCRIPT}</body></html>\n"
    )


def explorer(
    panels: dict[float, str], places: dict[float, tuple[float, float]], chosen: float, chart_html: str, name: str
) -> str:
    """A slider that shows one of the panels, which are HTML by alpha, and its place on the chart.

    Printing shows the `chosen`.
    """

    def label(alpha: float) -> str:
        return f"{alpha:.0%} (proposed)" if alpha == chosen else f"{alpha:.0%}"

    slider = (
        f'<div class="explore"><label for="alpha">{escape(name)}</label>'
        f'<input id="alpha" type="range" min="0" max="{len(panels) - 1}" value="{list(panels).index(chosen)}"'
        ' autocomplete="off">'
        f'<output id="shown" for="alpha">{label(chosen)}</output></div>'
    )
    shown = []
    for alpha, html in panels.items():
        state = 'class="panel chosen"' if alpha == chosen else 'class="panel" hidden'
        data = f'data-alpha="{alpha}" data-place="{json.dumps(places[alpha])}" data-label="{label(alpha)}"'
        shown.append(f"<div {state} {data}>{html}</div>")
    return f"<div>{''.join(shown)}{chart_html}{slider}</div>"


def cards(figures: list[tuple[str, str, str]]) -> str:
    """A row of figures, each with its label above and a few words below."""
    cells = (
        f"<div>{escape(label)} <strong>{escape(value)}</strong> {escape(under)}</div>"
        for label, value, under in figures
    )
    return f'<div class="cards">{"".join(cells)}</div>'


def heading(words: str, level: int = 2) -> str:
    return f"<h{level}>{escape(words)}</h{level}>"


def paragraph(words: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(words)}</p>\n' if words else ""


def bullets(lines: list[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"


def together(*parts: str) -> str:
    """HTML that is printed on one page."""
    return f'<div class="together">{"".join(parts)}</div>'


def table(rows: pd.DataFrame) -> str:
    with pd.option_context("display.max_colwidth", None):
        return rows.to_html(index=False, border=0, float_format="{:,.1f}".format) if len(rows) else "<p>None.</p>"


def facts(rows: list[tuple[str, str]]) -> str:
    cells = "".join(f"<tr><th>{escape(name)}</th><td>{escape(value)}</td></tr>" for name, value in rows if value)
    return f'<table class="facts">{cells}</table>'


def code(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"


def chart(figure: go.Figure, name: str | None = None) -> str:
    styled = go.Figure(figure.to_dict()).update_layout(template="plotly_white", width=_WIDTH)
    drawn = styled.to_html(full_html=False, include_plotlyjs=False, config={"displayModeBar": False}, div_id=name)
    return f"<figure>{drawn}</figure>\n"
