import pytest

from gusscp.model.errors import InputError
from gusscp.model.factors import travel_beta
from gusscp.model.units import UNKNOWN_DISTANCE


def test_beta_is_in_tonnes_and_shows_its_working():
    beta = travel_beta("Average car", trips=6, occupancy=1.5)
    assert beta.value == pytest.approx(0.16725 * 6 / 1.5 / 1000)
    assert beta.working.startswith("0.16725 kg CO₂e per vehicle-km × 6 one-way trips a year ÷ 1.5 per vehicle ÷ 1,000")


def test_a_factor_per_passenger_is_not_divided_among_passengers_again():
    assert travel_beta("Local bus", 2, occupancy=30) == travel_beta("Local bus", 2)


@pytest.mark.parametrize(
    ("unit", "km"), [("metres", 0.001), ("miles", 1.609344), ("minutes", 0.5), ("seconds", 1 / 120)]
)
def test_other_units_are_converted(unit, km):
    per_km = travel_beta("National rail", 2).value
    assert travel_beta("National rail", 2, distance_unit=unit, speed_kmh=30).value == pytest.approx(per_km * km)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"distance_unit": "minutes"}, "average speed"),
        ({"distance_unit": UNKNOWN_DISTANCE, "speed_kmh": 30}, "Set the unit"),
        ({"mode": "Horse"}, "no mode"),
        ({"trips": float("nan")}, "trips"),
        ({"occupancy": 0}, "occupancy"),
    ],
)
def test_nothing_is_assumed(change, message):
    with pytest.raises(InputError, match=message):
        travel_beta(**{"mode": "Average car", "trips": 2} | change)
