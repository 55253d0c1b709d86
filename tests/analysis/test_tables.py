import pytest

from gusscp.analysis.tables import access_table, assignment_table, frontier_table, site_table
from tests.analysis.example import SPLIT, frontier_of, run_of


def test_the_site_table():
    table = site_table(run_of(SPLIT, required=("B",), capacity=80), closed=True)
    assert table["Decision"].tolist() == ["Open", "Keep open", "Close"]
    assert table.iloc[0].to_dict() == {
        "Id": "B",
        "Site": "Birch",
        "Decision": "Open",
        "Rule": "required",
        "Places served": 3,
        "Demand served (people)": 75,
        "Capacity (people)": 80,
        "Mean trip (km)": 5.6,
        "Longest trip (km)": 6,
        "Fixed cost (€)": 200,
        "Travel cost (€)": 420,
        "Emissions (t CO₂e)": pytest.approx(79.5),
    }
    assert table["Emissions (t CO₂e)"].sum() == pytest.approx(110)


def test_closed_sites_and_unused_columns_are_left_out():
    table = site_table(run_of(SPLIT))
    assert table["Id"].tolist() == ["B", "A"]
    assert not {"Rule", "Capacity (people)"} & set(table)


def test_a_split_point_has_a_row_for_each_site():
    table = assignment_table(run_of(SPLIT))
    rows = table[table["Place id"] == "q"][["Site", "Share (%)", "Demand (people)", "Trip (km)", "Travel cost (€)"]]
    assert rows.to_numpy().tolist() == [["Ash", 50, 15, 10, 150], ["Birch", 50, 15, 4, 60]]


def test_the_access_table():
    table = access_table(run_of(SPLIT), within=5)
    assert table["Group"].tolist() == ["All demand", "rural", "urban", "No group"]
    assert table["Within 5 km (%)"].tolist() == [25, 62.5, 0, 0]


def test_the_frontier_table():
    assert frontier_table(frontier_of()).iloc[1].tolist() == [2, 550, pytest.approx(71), 3, pytest.approx(8), "Gap 2%"]
