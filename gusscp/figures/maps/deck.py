"""Maps for the page, as pydeck objects. They make no outside request unless street tiles are asked for."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

import numpy as np
import pydeck as pdk
from pydeck.bindings.json_tools import default_serialize

from gusscp.analysis.comparison import Comparison
from gusscp.figures import theme
from gusscp.figures.maps.frame import Frame
from gusscp.figures.maps.legend import LegendEntry, legend_html
from gusscp.figures.maps.outlines import outlines
from gusscp.figures.maps.scene import LABEL_SIZE, Dots, Lines, Scene
from gusscp.figures.maps.scenes import comparison_scene, data_scene, plan_scene
from gusscp.figures.theme import rgb
from gusscp.model.instance import Instance
from gusscp.model.scenario import Scenario
from gusscp.model.study import Run

SITE_LAYER = "sites"
WIDTH, HEIGHT = 950, 480
COARSE_ZOOM = 9.5  # closer than this, the bundled coast may be visibly out of place
# deck.gl runs any string that starts with "@@" as an expression, even in data. This invisible prefix prevents that.
_GUARD = "\u200b"
# With no style Streamlit fetches Carto's. An empty one in a data URL needs no request and keeps the zoom buttons.
_BLANK = {
    "version": 8,
    "sources": {},
    "layers": [{"id": "b", "type": "background", "paint": {"background-color": theme.PANEL}}],
}
# Streamlit escapes each value but looks for later placeholders inside it, so the user's text comes last and in one.
# The map cuts off a tooltip at its edge, so `side` turns it towards the middle.
_TOOLTIP = {
    "html": "<style>.map-tip::first-line{font-weight:700}"
    ".deck-tooltip:has(.map-tip){translate:var(--x,10px) var(--y,10px)}"
    ".deck-tooltip:has(.map-tip.w){--x:calc(-100% - 10px)}.deck-tooltip:has(.map-tip.n){--y:calc(-100% - 10px)}</style>"
    '<div class="map-tip {side}">{tip}</div>',
    "style": {
        "whiteSpace": "pre-line",
        "backgroundColor": theme.INK,
        "color": theme.WHITE,
        "font": f"14px/1.35 {theme.FONT}",
        "padding": "6px 10px",
        "borderRadius": "6px",
        "maxWidth": "320px",
    },
}
_ON_TOP = {"depthCompare": "always"}


@dataclass(frozen=True, eq=False)
class Map:
    deck: pdk.Deck | None  # None if there is nothing to draw; a note then says why
    legend: tuple[LegendEntry, ...]
    notes: tuple[str, ...]

    @property
    def legend_html(self) -> str:
        return legend_html(self.legend)


class _CompactDeck(pdk.Deck):
    def to_json(self) -> str:
        """pydeck indents its JSON, which makes it several times larger and slower to write."""
        return json.dumps(self, default=default_serialize, separators=(",", ":"))


def plan_map(
    run: Run, *, width: int = WIDTH, height: int = HEIGHT, tiles: bool = False, selected: str | None = None
) -> Map:
    """The view fits a map of this many pixels. `selected` is the id of a site to highlight."""
    return _drawn(plan_scene(run, width, height), tiles, selected)


def data_map(
    instance: Instance,
    scenario: Scenario | None = None,
    *,
    width: int = WIDTH,
    height: int = HEIGHT,
    tiles: bool = False,
    selected: str | None = None,
) -> Map:
    """The data with no plan. A scenario adds its required and excluded sites."""
    return _drawn(data_scene(instance, scenario or Scenario(), width, height), tiles, selected)


def comparison_map(comparison: Comparison, *, width: int = WIDTH, height: int = HEIGHT, tiles: bool = False) -> Map:
    return _drawn(comparison_scene(comparison, width, height), tiles)


def clicked_site(selection: Mapping[str, Any]) -> str | None:
    """The id of the site in the `selection` that st.pydeck_chart returns, if there is one."""
    for layer, sites in selection.get("objects", {}).items():
        if layer.startswith(SITE_LAYER) and sites:
            return sites[0]["id"][1:] if sites[0]["id"].startswith(f"{_GUARD}@@") else sites[0]["id"]
    return None


def _drawn(scene: Scene, tiles: bool, selected: str | None = None) -> Map:
    if (frame := scene.frame) is None:
        return Map(None, (), scene.notes)
    tiles, layers, notes = tiles and not scene.schematic, [], list(scene.notes)
    if not tiles and not scene.schematic:
        layers += _outline_layers(frame)
        if frame.zoom > COARSE_ZOOM:
            notes.append("Coasts and borders are rough at this scale; street tiles show the detail.")
    if scene.lines:
        layers.append(_line_layer(scene.lines, frame))
    if scene.dots:
        layers += _dot_layers(scene.dots, frame)
        if len(scene.dots.tips) < len(scene.dots.colours):
            notes.append(f"The {len(scene.dots.tips):,} largest demand points have tooltips.")
    if chosen := [
        {"p": [site.lon, site.lat], "r": site.marker.radius + 7} for site in scene.sites if site.id == selected
    ]:
        layers.append(_rings("selected", chosen, theme.PRIMARY, 3))
    deck = _CompactDeck(
        layers=layers + _site_layers(scene, frame, SITE_LAYER + (f"-{selected}" if chosen else "")),
        initial_view_state=pdk.ViewState(longitude=frame.lon, latitude=frame.lat, zoom=frame.zoom),
        # The wheel scrolls the page; the buttons, a double click and a pinch zoom the map.
        views=[pdk.View("MapView", controller={"scrollZoom": False, "dragRotate": False})],
        map_provider="carto" if tiles else None,
        tooltip=_TOOLTIP,
        height=frame.height,
    )
    deck.map_style = pdk.map_styles.CARTO_LIGHT if tiles else "data:application/json," + quote(json.dumps(_BLANK))
    return Map(deck, scene.legend, tuple(notes))


def _literal(text: str) -> str:
    return _GUARD + text if text.startswith("@@") else text


def _tip(text: str, place: list[float], frame: Frame) -> dict[str, str]:
    return {"tip": _literal(text), "side": ("w " * (place[0] > frame.lon) + "n" * (place[1] < frame.lat)).strip()}


def _outline_layers(frame: Frame) -> list[pdk.Layer]:
    shapes = outlines(frame)
    sea, land, lakes, states = (
        [line.round(frame.decimals - 1).tolist() for line in lines]
        for lines in ([shapes.sea], shapes.land, shapes.lakes, shapes.states)
    )
    area = {"get_polygon": "-", "pickable": False}
    line = {"get_path": "-", "width_units": "'pixels'", "get_width": 1, "pickable": False}
    edge = {"get_line_color": rgb(theme.COUNTRY_BORDER), "line_width_units": "'pixels'", "get_line_width": 1}
    return [
        pdk.Layer("SolidPolygonLayer", sea, "sea", get_fill_color=rgb(theme.SEA), **area),
        pdk.Layer("PolygonLayer", land, "land", get_fill_color=rgb(theme.LAND), **edge, **area),
        pdk.Layer("SolidPolygonLayer", lakes, "lakes", get_fill_color=rgb(theme.SEA), **area),
        pdk.Layer("PathLayer", states, "states", get_color=rgb(theme.STATE_BORDER), **line),
    ]


def _line_layer(lines: Lines, frame: Frame) -> pdk.Layer:
    paths = np.stack([lines.starts, lines.ends], axis=1).round(frame.decimals).tolist()
    data = [{"p": path, "c": rgb(colour)} for path, colour in zip(paths, lines.colours, strict=True)]
    style = {"width_units": "'pixels'", "get_width": 1.5 if len(data) < 150 else 1, "opacity": 0.25}
    return pdk.Layer("PathLayer", data, "assignments", get_path="p", get_color="c", pickable=False, **style)


def _circles(name: str, data: list[Any], **style: object) -> pdk.Layer:
    usual = {"get_position": "p", "get_radius": "r", "get_fill_color": "c", "pickable": False}
    return pdk.Layer(
        "ScatterplotLayer", data, name, radius_units="'pixels'", line_width_units="'pixels'", **usual | style
    )


def _rings(name: str, data: list[Any], colour: str, width: float) -> pdk.Layer:
    """While a site is selected, Streamlit reads the fill colour of every layer, filled or not."""
    paint = {"get_fill_color": rgb(colour), "get_line_color": rgb(colour)}
    return _circles(name, data, filled=False, stroked=True, get_line_width=width, **paint)


def _dot_layers(dots: Dots, frame: Frame) -> list[pdk.Layer]:
    places, radii = dots.positions.round(frame.decimals).tolist(), dots.radii.round(1).tolist()
    large = [
        {"p": place, "r": radius, "c": rgb(colour)} | _tip(tip, place, frame)
        for place, radius, colour, tip in zip(places, radii, dots.colours, dots.tips, strict=False)
    ]
    # The rest go as bare positions, a layer for each colour and size, at a fifth of the bytes.
    small: dict[tuple[str, float], list[list[float]]] = {}
    for row in range(len(large), len(places)):
        small.setdefault((dots.colours[row], round(radii[row] * 2) / 2), []).append(places[row])
    return [
        *(
            _circles(
                f"demand{colour}-{size}",
                data,
                get_position="-",
                get_radius=size,
                get_fill_color=rgb(colour),
                opacity=0.3,
            )
            for (colour, size), data in small.items()
        ),
        _circles("demand", large, opacity=0.5, pickable=True),
    ]


def _site_layers(scene: Scene, frame: Frame, name: str) -> list[pdk.Layer]:
    """Streamlit greys the map while it holds a selection, and lets go of it when the layer's `name` changes.

    It remembers a selection by position, so sites keep the data's order and height sets the stacking.
    """
    lift = round(0.01 * 111_000 / frame.pixels_per_degree, 3)  # metres: a hundredth of a pixel
    sites, rings, signs = [], [], []
    for site in scene.sites:
        marker, place = site.marker, [round(site.lon, frame.decimals), round(site.lat, frame.decimals)]
        look = {
            "p": [*place, lift * marker.prominent],
            "r": marker.radius,
            "c": rgb(marker.fill),
            "e": rgb(marker.edge),
        }
        sites.append({"id": _literal(site.id)} | look | _tip(site.tip, place, frame))
        if site.ringed:
            rings.append({"p": place, "r": marker.radius + 3})
        if marker.sign:
            signs.append(
                {"p": look["p"], "text": marker.sign, "c": rgb(marker.sign_colour), "s": 2 * marker.radius + 1}
            )
    labels = [
        {"p": [label.lon, label.lat], "text": _literal(label.text), "o": label.offset, "a": label.anchor}
        for label in scene.labels
    ]
    text = {"get_position": "p", "get_text": "text", "character_set": "'auto'", "pickable": False, "font_weight": 600}
    text |= {"font_family": '"Arial, Helvetica, sans-serif"', "parameters": _ON_TOP}
    plate = {"background": True, "get_background_color": [255, 255, 255, 205], "background_padding": [2, 0]}
    plate |= {"background_border_radius": 3, "font_settings": {"fontSize": 2 * LABEL_SIZE}}
    layers = [
        _rings("required", rings, theme.INK, 1.5),
        _circles(
            name,
            sites,
            get_line_color="e",
            pickable=True,
            auto_highlight=True,
            highlight_color=rgb(theme.PRIMARY),
            stroked=True,
            get_line_width=1.5,
        ),
        pdk.Layer("TextLayer", signs, "signs", get_size="s", get_color="c", **text),
        pdk.Layer(
            "TextLayer",
            labels,
            "labels",
            get_size=LABEL_SIZE,
            get_color=rgb(theme.INK),
            get_pixel_offset="o",
            get_text_anchor="a",
            **text,
            **plate,
        ),
    ]
    return [layer for layer in layers if layer.data or layer.id == name]
