"""Names beside sites, wherever they cover neither another name nor a prominent site."""

from collections.abc import Iterable, Sequence

import numpy as np

from gusscp.figures.maps.frame import Frame
from gusscp.figures.maps.scene import LABEL_SIZE, Label, Site
from gusscp.figures.theme import shortened

ZOOM_BUTTONS = (46, 76)  # the corner they cover, in pixels
MOST_LABELS = 32
MOST_TRIED = 200
LONGEST_LABEL = 26
SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1))


def place_labels(sites: Sequence[Site], others: Iterable[Site], frame: Frame) -> tuple[Label, ...]:
    """Earlier sites have first choice of room. `others` get no label, and are kept clear if they carry a sign."""
    marked = [*sites, *(site for site in others if site.marker.sign)]
    centres = frame.pixels(np.array([(site.lon, site.lat) for site in marked]).reshape(-1, 2))
    radii = np.array([site.marker.radius + 4 * site.ringed for site in marked], float).reshape(-1, 1)
    taken = np.hstack([centres - radii + 1, centres + radii - 1])
    taken = np.vstack([taken, [frame.width - ZOOM_BUTTONS[0], 0, frame.width, ZOOM_BUTTONS[1]]])
    labels: list[Label] = []
    for site, centre, radius in zip(sites[:MOST_TRIED], centres, radii[:, 0], strict=False):
        text = shortened(site.name, LONGEST_LABEL)
        width, half_height = _width(text), LABEL_SIZE / 2
        for right, down in SIDES:
            gap = 0.75 * radius + 1 if right and down else radius + 3
            x, y = right * gap, down * (gap + half_height)
            low = centre + np.array([x + (right - 1) * width / 2, y - half_height])
            high = low + np.array([width, LABEL_SIZE])
            covers = ((low < taken[:, 2:]) & (high > taken[:, :2])).all(axis=1).any()
            if not covers and (low >= 0).all() and (high <= [frame.width, frame.height]).all():
                taken = np.vstack([taken, [*(low - 2), *(high + 2)]])
                anchor = ("end", "middle", "start")[right + 1]
                labels.append(Label(text, site.lon, site.lat, (round(x, 1), round(y, 1)), anchor))
                break
        if len(labels) == MOST_LABELS:
            break
    return tuple(labels)


def _width(text: str) -> float:
    """An estimate: the browser chooses the font."""
    wide = sum(1.0 if ord(letter) > 0x2E7F else 0.72 if letter.isupper() or letter in "mw" else 0.58 for letter in text)
    return LABEL_SIZE * (wide - 0.24 * sum(letter in "iljtfr .,'-Ií" for letter in text))
