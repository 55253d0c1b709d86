"""The key to a map, as a strip of HTML."""

from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from typing import Literal

from gusscp.figures.theme import INK, WHITE


@dataclass(frozen=True)
class LegendEntry:
    label: str
    colours: tuple[str, ...]  # one swatch for each
    shape: Literal["dot", "ring", "line"] = "dot"
    size: float = 12
    sign: str = ""
    sign_colour: str = WHITE


def legend_html(entries: Iterable[LegendEntry]) -> str:
    """Plain spans with inline styles, which survive Streamlit's sanitiser and need no style sheet."""
    items = "".join(
        '<span style="display:inline-flex;align-items:center;gap:6px">'
        f'<span aria-hidden="true" style="display:inline-flex;align-items:center;gap:1px">{_swatches(entry)}</span>'
        f"{escape(entry.label)}</span>"
        for entry in entries
    )
    style = f"display:flex;flex-wrap:wrap;gap:2px 18px;font-size:0.875rem;color:{INK};print-color-adjust:exact"
    return f'<div class="map-legend" style="{style}">{items}</div>'


def _swatches(entry: LegendEntry) -> str:
    box = f"width:{entry.size}px;height:{entry.size}px;border-radius:50%;"
    paint = {"dot": f"{box}background:", "ring": f"{box}border:2px solid ", "line": "width:20px;border-top:2px solid "}
    style = (
        "display:inline-flex;align-items:center;justify-content:center;box-sizing:border-box;"
        f"font:700 13px/1 Arial,sans-serif;color:{entry.sign_colour};{paint[entry.shape]}"
    )
    return "".join(f'<span style="{style}{colour}">{escape(entry.sign)}</span>' for colour in entry.colours)
