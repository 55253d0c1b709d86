"""The briefing, the workbook, GeoJSON and CSV."""

import csv
import io
import json
import re
import zipfile
from dataclasses import replace
from html import escape

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from gusscp.export import workbook
from gusscp.export.briefing import briefing_html
from gusscp.export.csv_table import csv_bytes
from gusscp.export.files import EXPORTS, read_study, write_export
from gusscp.export.geojson import geojson_bytes
from gusscp.model.errors import InputError
from gusscp.model.result import Result
from gusscp.model.study import Question, Run, Study
from tests.analysis.example import AWKWARD, GREENEST, SPLIT, TOWN, edited, named_everywhere, run_of, study_of


def sheets(study):
    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook.workbook_bytes(study)))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def features(run, kind):
    return [each for each in json.loads(geojson_bytes(run))["features"] if each["properties"]["kind"] == kind]


def test_the_briefing_tells_the_whole_story_and_needs_nothing_else():
    study = study_of()
    study.kept["Too tight"] = Run(Question(TOWN), Result(status="infeasible", message="The floor is 71."))
    study.kept["Itself"] = study.current
    page = briefing_html(study).decode()
    for words in (
        "Open all 3 sites: this costs €550 and emits 71 t CO₂e, within the cap of 72 t CO₂e.",
        "the cap adds €40 (7.8%)",
        "Proven optimal, with no gap",
        "Open in every one of these plans: Birch and Cedar.",
        "The mean trip is 2 km.",
        "this plan costs €20 (3.8%) more and emits 18 t CO₂e (20.2%) less",
        "The floor is 71.",
        "0.1 t CO₂e per unit of demand and km.",
    ):
        assert words in page
    assert "Itself" not in page
    assert page.count("<svg") == 3
    assert not re.search(r"<script|<link|https?:|src=|href=|url\(|\bnan\b", page)


def test_the_briefing_leaves_out_a_stale_frontier_and_a_map_of_nowhere():
    nowhere = edited({"lat": np.nan}, {"lat": np.nan, "demand": 0.0})
    page = briefing_html(replace(study_of(), current=run_of(GREENEST, nowhere))).decode()
    assert page.count("<svg") == 1
    assert "There is no map" in page
    assert "What lower emissions cost" not in page


def test_the_briefing_escapes_a_users_text():
    text = "<i>{{ 7 * 7 }}</i>"
    page = briefing_html(study_of(named_everywhere(text))).decode()
    assert f"<h1>{escape(text)}</h1>" in page
    assert "<i>" not in page


def test_the_workbook_holds_numbers_as_numbers_and_ids_as_text():
    book = sheets(study_of())
    assert list(book) == ["Summary", "Sites", "Assignments", "Access", "Frontier", "Assumptions"]
    assert ["Total cost (€)", 550] in book["Summary"]
    assert book["Sites"][1][:5] == ["007", "Cedar", "Keep open", 2, 60]
    assert book["Frontier"][1][:2] == [1, 510]


@pytest.mark.parametrize("text", [*AWKWARD, "{=1+1}", "https://example.org"])
def test_text_stays_text_in_the_workbook(text):
    study = study_of(named_everywhere(text))
    assert sheets(study)["Assignments"][1][1:5] == [text] * 4
    with zipfile.ZipFile(io.BytesIO(workbook.workbook_bytes(study))) as archive:
        assert not re.search(rb"<f[ >]|<hyperlink", b"".join(map(archive.read, archive.namelist())))


def test_a_table_too_long_for_a_sheet_runs_on(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 3)
    assert [row[0] for row in sheets(study_of())["Assignments 2"]] == ["Place id", "z"]


def test_geojson_has_sites_points_and_lines_with_longitude_first():
    run = run_of(SPLIT)
    sites, lines = features(run, "site"), features(run, "assignment")
    assert sites[0]["geometry"] == {"type": "Point", "coordinates": [-45, -20]}
    assert [(site["properties"]["id"], site["properties"]["open"]) for site in sites][1:] == [
        ("B", True),
        ("007", False),
    ]
    assert sum(site["properties"]["cost"] for site in sites) == 890
    assert features(run, "demand_point")[1]["properties"]["distance"] == 7
    assert [line["properties"]["share"] for line in lines] == [1, 0.5, 0.5, 1, 1]


def test_geojson_cuts_lines_at_the_180th_meridian():
    run = run_of(SPLIT, edited({"lon": [-177, 180, 0], "lat": 4.0}, {"lon": [179, -179, 0, 0], "lat": 0.0}))
    crossing, _, touching, *_ = (line["geometry"]["coordinates"] for line in features(run, "assignment"))
    assert crossing == [[[179, 0], [180, 1]], [[-180, 1], [-177, 4]]]
    assert touching == [[-179, 0], [-180, 4]]


@pytest.mark.parametrize("instance", [edited(schematic=True), edited({"lat": np.nan})])
def test_geojson_has_no_geometry_for_what_is_nowhere_on_earth(instance):
    run = run_of(SPLIT, instance)
    assert [each["geometry"] for each in features(run, "site") + features(run, "assignment")] == [None] * 8


def test_csv_defuses_formulas_and_leaves_ids_and_numbers_alone():
    cells = ["=1+1", " @x", "-2+3", "\tx", "007", "060816029.00", "-5", "NA", 'São "Paulo",\nSP']
    data = csv_bytes(pd.DataFrame({"=id": cells, "change": -1.5}))
    header, *rows = csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""))
    assert data.startswith(b"\xef\xbb\xbf")
    assert header == ["'=id", "change"]
    assert rows == [[cell, "-1.5"] for cell in [f"'{cell}" for cell in cells[:4]] + cells[4:]]
    assert csv_bytes(pd.DataFrame(columns=["id"])).decode("utf-8-sig") == "id\r\n"


def test_the_suffix_chooses_the_format(tmp_path):
    for suffix in EXPORTS:
        write_export(study_of(), tmp_path / f"plan{suffix.upper()}")
    assert (tmp_path / "plan.CSV").read_text("utf-8-sig").startswith("Place id,Place,Group,Site id")
    assert read_study(tmp_path / "plan.GUSSCP").current.result.plan.cost == 550


def test_files_that_cannot_be_written_or_read_get_a_message(tmp_path):
    with pytest.raises(InputError, match="End its name with one of"):
        write_export(study_of(), tmp_path / "plan.pdf")
    with pytest.raises(InputError, match="Cannot write"):
        write_export(study_of(), tmp_path / "missing" / "plan.csv")
    with pytest.raises(InputError, match="no plan yet"):
        write_export(Study(Question(TOWN)), tmp_path / "plan.html")
    with pytest.raises(InputError, match="Cannot read"):
        read_study(tmp_path / "missing.gusscp")
