import json
from dataclasses import replace
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest

from gusscp.analysis.comparison import compare
from gusscp.figures import theme
from gusscp.figures.maps.catchments import catchment_colours
from gusscp.figures.maps.deck import clicked_site, comparison_map, data_map, plan_map
from gusscp.figures.maps.frame import MARGIN, fitted
from gusscp.figures.maps.legend import LegendEntry, legend_html
from gusscp.figures.maps.outlines import outlines
from gusscp.figures.maps.scenes import plan_scene
from gusscp.model.instance import Instance
from tests.analysis.example import AWKWARD, CHEAPEST, SPLIT, TODAY, TOWN, edited, named_everywhere, run_of


def layers(drawn):
    return {layer["id"]: layer["data"] for layer in json.loads(drawn.deck.to_json())["layers"]}


def encloses(ring, lon, lat):
    turns = np.unwrap(np.angle(np.append(ring @ [1, 1j], ring[0] @ [1, 1j]) - complex(lon, lat)))
    return abs(turns[-1] - turns[0]) > 1


def test_the_plan_map_shows_every_site_point_and_trip():
    drawn = plan_map(run_of(SPLIT, required=("B",), excluded=("007",)), selected="A")
    data = layers(drawn)
    assert [site["id"] for site in data["sites-A"]] == ["A", "B", "007"]
    assert data["sites-A"][1]["tip"] == "Birch\nOpen site · required\nServes 75 people in 3 places\nFixed cost €200"
    assert data["demand"][1]["tip"] == "q\n30 people\n50% travel 10 km to Ash\n50% travel 4 km to Birch"
    assert data["demand"][0]["r"] > data["demand"][1]["r"] > data["demand"][3]["r"] > 0
    assert data["assignments"][0]["p"] == [[-45.1, -20.1], [-45, -20]]
    assert (data["required"][0]["p"], data["selected"][0]["p"]) == ([-44, -19], [-45, -20])
    assert [label["text"] for label in data["labels"]] == ["Birch", "Ash"]
    assert [entry.label for entry in drawn.legend][:3] == ["Open site", "Excluded", "Required"]
    assert drawn.notes == ()


def test_nothing_outside_is_named_unless_tiles_are_on():
    offline = plan_map(run_of(SPLIT)).deck.to_json()
    assert "http" not in unquote(offline)
    assert json.loads(offline)["mapStyle"].startswith("data:")  # with no style, Streamlit would fetch Carto's
    tiled = plan_map(run_of(SPLIT), tiles=True)
    assert "cartocdn" in tiled.deck.map_style
    assert "land" not in layers(tiled)


def test_a_schematic_layout_never_has_a_base_map():
    drawn = plan_map(run_of(SPLIT, edited(schematic=True)), tiles=True)
    assert drawn.deck.map_style.startswith("data:")
    assert "land" not in layers(drawn)
    assert drawn.notes[0].startswith("Schematic layout")


@pytest.mark.parametrize("text", AWKWARD)
def test_a_users_text_is_never_an_expression_and_a_click_gives_the_id_back(text):
    drawn = plan_map(run_of(SPLIT, named_everywhere(text)))
    data = layers(drawn)
    assert '"@@' not in json.dumps(list(data.values()))
    assert data["sites"][0]["tip"].lstrip("\u200b").startswith(f"{text}\n")
    assert clicked_site({"objects": {"sites": data["sites"][:1]}}) == text
    assert clicked_site({"objects": {"demand": data["demand"][:1]}}) is None


def test_the_legend_escapes_its_labels():
    assert "&lt;b&gt;x" in legend_html([LegendEntry("<b>x</b>", (theme.INK,))])


def test_places_without_coordinates_are_counted():
    drawn = plan_map(run_of(SPLIT, edited({"lat": [np.nan, -19, -18]}, {"lon": [np.nan, np.nan, -43, -42]})))
    assert drawn.notes == ("Not drawn, for lack of coordinates: 1 site and 2 demand points.",)
    assert len(layers(drawn)["assignments"]) == 2
    assert len(layers(plan_map(run_of(SPLIT, edited(demand={"lat": np.nan}))))["sites"]) == 3
    assert len(layers(plan_map(run_of(SPLIT, edited({"lat": np.nan}))))["demand"]) == 4
    nowhere = data_map(edited({"lat": np.nan}, {"lat": np.nan}))
    assert nowhere.deck is None
    assert "no site or demand point has coordinates" in nowhere.notes[0]


@pytest.mark.parametrize(
    ("lon", "lat"),
    [([-51, -40], [-23, -14]), ([177, -178], [-19, -18]), ([-120, 0, 120], [-60, 0, 70]), ([0, 9], [80, 90])],
)
def test_the_view_just_holds_the_data(lon, lat):
    lon, lat = np.array(lon, float), np.array(lat, float)
    frame = fitted(lon, lat, 900, 500)
    pixels = frame.pixels(frame.placed(lon, lat))
    assert min(pixels.min(), ([900, 500] - pixels).min()) == pytest.approx(MARGIN)


def test_the_view_goes_the_short_way_across_the_180th_meridian():
    frame = fitted(np.array([177.0, -178]), np.array([-19.0, -16]), 900, 500)
    assert frame.lon == 179.5
    assert frame.placed(np.array([-178.0]), np.array([0.0]))[0, 0] == 182
    assert any(encloses(ring, 180.03, -16.83) for ring in outlines(frame).land)  # Taveuni, east of the meridian


def test_a_single_place_is_in_the_middle_of_a_regional_view():
    view = data_map(Instance("one", TOWN.sites[:1], TOWN.sites[:1])).deck.initial_view_state
    assert (view.longitude, view.latitude, view.zoom) == pytest.approx((-45, -20, 7))


@pytest.mark.parametrize(
    ("corners", "land", "water"),
    [(([-51, -40], [-23, -14]), (-44, -20), (-36, -22)), (([-90, -80], [40, 45]), (-85, 40), (-87, 43))],
)
def test_outlines_have_land_water_and_states_near_the_data_only(corners, land, water):
    shapes = outlines(fitted(*np.array(corners, float), 900, 500))

    def dry(lon, lat):
        return any(encloses(r, lon, lat) for r in shapes.land) and not any(encloses(r, lon, lat) for r in shapes.lakes)

    assert dry(*land)
    assert not dry(*water)
    assert len(shapes.states) > 20
    coast = np.vstack(shapes.land)
    assert ((coast >= shapes.sea[0] - 1e-9) & (coast <= shapes.sea[2] + 1e-9)).all()


def test_neighbouring_catchments_differ_in_colour():
    """A grid eight wide, where colouring by position alone would give each column one colour."""
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(32), np.arange(32)))
    colours = catchment_colours(np.column_stack([x, y]).astype(float), y // 4 * 8 + x // 4)
    grid = np.array([colours[site] for site in range(64)]).reshape(8, 8)
    assert (grid[1:] != grid[:-1]).all()
    assert (grid[:, 1:] != grid[:, :-1]).all()


def test_a_large_plan_thins_its_lines_but_draws_every_point():
    random = np.random.default_rng(0)
    points = pd.DataFrame({"lat": random.uniform(30, 45, 20_000), "lon": random.uniform(-110, -80, 20_000)})
    points["id"] = points.index.astype(str)
    instance = Instance("large", points[:20].assign(fixed_cost=1), points)
    drawn = plan_map(run_of([(point, point % 20, 1) for point in range(20_000)], instance))
    data = layers(drawn)
    assert len(data["assignments"]) == 2500
    assert sum(len(rows) for name, rows in data.items() if name.startswith("demand")) == 20_000
    assert drawn.notes[0].startswith("Lines are thinned to the 2,500 of 20,000")
    assert len(drawn.deck.to_json()) < 1_000_000


def test_labels_take_different_sides_where_sites_are_close():
    crowded = edited({"lat": [-19.0, -19.0, -18.0], "lon": [-44.2, -44.0, -43.0]})
    assert [label.anchor for label in plan_scene(run_of(SPLIT, crowded), 900, 500).labels] == ["start", "end"]


def test_label_offsets_reach_the_browser_as_numbers():
    assert layers(data_map(TOWN))["labels"][0]["o"] == [10, 0]


def test_the_comparison_map():
    drawn = comparison_map(compare(run_of(TODAY), run_of(CHEAPEST)))
    data = layers(drawn)
    assert [site["tip"] for site in data["sites"]] == ["Ash\nSite closed", "Birch\nSite opened", "Cedar\nSite kept"]
    assert data["demand"][2]["tip"] == "p\n10 people\nTravels further: 8 km, was 2 km"
    assert len({tuple(point["c"]) for point in data["demand"]}) == 3
    assert comparison_map(compare(run_of(TODAY), run_of(CHEAPEST, replace(TOWN, schematic=True)))).deck is None


def test_every_field_that_a_layer_reads_is_in_its_data():
    """deck.gl drops the whole layer when one is missing, and says so only in the browser's console."""
    drawn = plan_map(run_of(SPLIT, required=("B",)), selected="A")
    for layer in json.loads(drawn.deck.to_json())["layers"]:
        fields = {value[3:] for value in layer.values() if isinstance(value, str) and value.startswith("@@=")} - {"-"}
        assert all(field in row for row in layer["data"] for field in fields), layer["id"]
