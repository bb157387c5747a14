"""The report's HTML: its frame, its style and its few kinds of element. Every function takes plain text."""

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
.explore {{ position: sticky; top: 0; z-index: 2; display: flex; gap: 0.8em; align-items: center; margin: 1em 0;
           padding: 0.6em 0.8em; background: #eef3f9; border-radius: 6px; }}
.explore input {{ flex: 1; }}
.explore output {{ font-weight: 600; min-width: 10em; }}
.appendix {{ break-before: page; border-top: 2px solid #d8dce1; margin-top: 2em; }}
pre {{ white-space: pre-wrap; background: #f2f4f6; padding: 0.7em; font-size: 0.87em; }}
@page {{ margin: 14mm; }}
@media print {{
  body {{ margin: 0 auto; padding: 0; font-size: 12px; }}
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
  const alpha = Number(shown.dataset.alpha);
  Plotly.relayout("by-alpha", {"shapes[0].x0": alpha, "shapes[0].x1": alpha, "annotations[0].x": alpha});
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


def explorer(panels: dict[float, str], chosen: float, chart_html: str) -> str:
    """A slider that shows one of the panels, which are HTML by alpha. Printing shows the `chosen`."""

    def label(alpha: float) -> str:
        return f"{alpha:.2f} (recommended)" if alpha == chosen else f"{alpha:.2f}"

    slider = (
        '<div class="explore"><label for="alpha">Try another alpha</label>'
        f'<input id="alpha" type="range" min="0" max="{len(panels) - 1}" value="{list(panels).index(chosen)}"'
        ' autocomplete="off">'
        f'<output id="shown" for="alpha">{label(chosen)}</output></div>'
    )
    shown = []
    for alpha, html in panels.items():
        state = 'class="panel chosen"' if alpha == chosen else 'class="panel" hidden'
        shown.append(f'<div {state} data-alpha="{alpha}" data-label="{label(alpha)}">{html}</div>')
    return f"<div>{slider}{chart_html}{''.join(shown)}</div>"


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
