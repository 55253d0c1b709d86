"""A scene as inline SVG, which needs no script and prints sharply."""

from collections.abc import Iterator

import numpy as np

from gusscp.figures import theme
from gusscp.figures.maps.frame import Frame
from gusscp.figures.maps.outlines import outlines
from gusscp.figures.maps.scene import LABEL_SIZE, Scene
from gusscp.figures.svg import element, path, picture


def map_svg(scene: Scene) -> str:
    """Empty if there is nothing to draw."""
    if (frame := scene.frame) is None:
        return ""
    size = {"width": frame.width, "height": frame.height}
    elements = [
        element("rect", fill=theme.PANEL if scene.schematic else theme.SEA, **size),
        *([] if scene.schematic else _outlines(frame)),
        *_demand(scene, frame),
        *_sites(scene, frame),
        element("rect", fill="none", stroke=theme.RULE, **size),
    ]
    return picture(frame.width, frame.height, "Map of the sites and the demand they serve", elements)


def _outlines(frame: Frame) -> Iterator[str]:
    shapes = outlines(frame)
    yield path(map(frame.pixels, shapes.land), closed=True, fill=theme.LAND, stroke=theme.COUNTRY_BORDER)
    yield path(map(frame.pixels, shapes.lakes), closed=True, fill=theme.SEA)
    yield path(map(frame.pixels, shapes.states), stroke=theme.STATE_BORDER)


def _demand(scene: Scene, frame: Frame) -> Iterator[str]:
    if lines := scene.lines:
        ends, colours = np.stack([frame.pixels(lines.starts), frame.pixels(lines.ends)], 1), np.array(lines.colours)
        for colour in dict.fromkeys(lines.colours):
            yield path(ends[colours == colour], stroke=colour, stroke_opacity=0.5, stroke_width=0.8)
    if dots := scene.dots:
        for (x, y), radius, colour in zip(frame.pixels(dots.positions).tolist(), dots.radii, dots.colours, strict=True):
            yield element("circle", cx=x, cy=y, r=round(radius, 1), fill=colour, fill_opacity=0.7)


def _sites(scene: Scene, frame: Frame) -> Iterator[str]:
    centred = {"text_anchor": "middle", "dy": "0.35em", "font_weight": 600}
    for site in sorted(scene.sites, key=lambda site: site.marker.prominent):
        (x, y), marker = frame.pixels(np.array([[site.lon, site.lat]]))[0], site.marker
        if site.ringed:
            yield element("circle", cx=x, cy=y, r=marker.radius + 3, fill="none", stroke=theme.INK, stroke_width=1.5)
        yield element("circle", cx=x, cy=y, r=marker.radius, fill=marker.fill, stroke=marker.edge, stroke_width=1.5)
        if marker.sign:
            yield element("text", marker.sign, x=x, y=y, fill=marker.sign_colour, **centred)
    halo = {"stroke": theme.WHITE, "stroke_width": 3, "stroke_linejoin": "round", "paint_order": "stroke"}
    for label in scene.labels:
        x, y = frame.pixels(np.array([[label.lon, label.lat]]))[0] + label.offset
        yield element(
            "text", label.text, x=x, y=y, font_size=LABEL_SIZE, **centred | {"text_anchor": label.anchor}, **halo
        )
