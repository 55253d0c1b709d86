import numpy as np
import pytest

from gusscp.analysis.access import Access, access, access_by_group, main_sites, point_trips, round_distance
from gusscp.model.errors import InputError
from gusscp.model.result import Result
from gusscp.model.study import Question, Run
from tests.analysis.example import CHEAPEST, SPLIT, TOWN, edited, run_of


def test_a_split_point_makes_two_trips_and_one_without_demand_makes_none():
    trips = access(run_of(SPLIT))
    assert (trips.demand, trips.mean, trips.p90, trips.longest) == pytest.approx((100, 5.9, 10, 10))
    assert [trips.within(km) for km in (1.9, 2, 5, 6, 10)] == pytest.approx([0, 0.1, 0.25, 0.85, 1])
    assert np.array(trips.curve()) == pytest.approx(np.array([[0, 2, 4, 6, 10], [0, 0.1, 0.25, 0.85, 1]]))


def test_exactly_nine_in_ten_is_enough_for_the_percentile():
    assert access(run_of(CHEAPEST)).p90 == 4


def test_groups_keep_their_order_and_blanks_get_a_name():
    means = {group: trips.mean for group, trips in access_by_group(run_of(SPLIT)).items()}
    assert list(means.items()) == [("rural", 5.75), ("urban", 6), ("No group", 80)]
    assert access_by_group(run_of(SPLIT, edited(demand={"group": ""}))) == {}


def test_with_no_demand_at_all_places_count_alike():
    trips = access(run_of(CHEAPEST, edited(demand={"demand": 0.0})))
    assert (trips.demand, trips.mean, trips.longest) == (0, (8 + 4 + 1 + 70) / 4, 70)


def test_a_long_curve_is_thinned_to_true_corners_and_keeps_its_end():
    trips = Access(1, np.arange(1.0, 5001) ** 2, np.arange(1, 5001) / 5000)
    distances, shares = trips.curve(100)
    assert len(distances) <= 101
    assert (distances[-1], shares[-1]) == (25e6, 1)
    assert shares.tolist() == [trips.within(distance) for distance in distances]


def test_a_split_point_has_one_main_site_and_one_mean_trip():
    plan = run_of(((0, 0, 1), (1, 0, 0.25), (1, 1, 0.75), (2, 1, 1), (3, 1, 1))).result.plan
    assert main_sites(plan).tolist() == [0, 1, 1, 1]
    assert point_trips(plan).tolist() == [2, 5.5, 6, 80]


def test_the_starting_distance_is_round():
    assert (round_distance(run_of(SPLIT)), round_distance(run_of(CHEAPEST))) == (10, 3)


def test_a_run_without_a_plan_says_why():
    with pytest.raises(InputError, match=r"no plan to show\. Too tight"):
        access(Run(Question(TOWN), Result(status="infeasible", message="Too tight")))
