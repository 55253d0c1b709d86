"""The choices of a study: factors, the question asked and the planning rules."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from gusscp.model.errors import InputError
from gusscp.model.instance import Instance

LARGEST_FIGURE = 1e30  # products of a few such figures still fit a float
_FIGURES = {
    "alpha": "α",
    "beta": "β",
    "travel_cost": "The travel cost",
    "detour": "The detour factor",
    "fixed_cost": "The fixed cost",
    "cap": "The cap",
    "cap_below": "The percentage cut",
    "budget": "The budget",
    "carbon_price": "The carbon price",
    "min_sites": "The least number of sites",
    "max_sites": "The most sites",
    "max_distance": "The longest trip",
    "capacity": "The capacity",
}


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A factor left at None takes the instance's default; a rule left at None does not apply."""

    alpha: float | None = None
    beta: float | None = None
    travel_cost: float | None = None
    detour: float | None = None
    fixed_cost: float | None = None  # for sites with none of their own

    cap: float | None = None
    cap_below: float | None = None  # the cap as a percentage below `cap_base`
    cap_base: Literal["cheapest", "today"] = "cheapest"
    budget: float | None = None  # asks for the least emissions that this much buys
    carbon_price: float | None = None  # asks for the least cost + price × emissions

    min_sites: int | None = None
    max_sites: int | None = None
    required: tuple[str, ...] = ()  # these two overrule the status column
    excluded: tuple[str, ...] = ()
    max_distance: float | None = None
    capacity: float | None = None  # for sites with none of their own
    own_capacities: bool | None = None  # whether the sites' capacity column counts
    whole: bool = False

    def __post_init__(self) -> None:
        for name in ("required", "excluded"):
            ids = getattr(self, name)
            object.__setattr__(self, name, tuple(dict.fromkeys(map(str, [ids] if isinstance(ids, str) else ids))))
        if problems := self._bad_figures() or self._contradictions():
            raise InputError(*problems)
        for name in ("min_sites", "max_sites"):
            if (count := getattr(self, name)) is not None:
                object.__setattr__(self, name, int(count))

    def _bad_figures(self) -> list[str]:
        problems = []
        for name, label in _FIGURES.items():
            value = getattr(self, name)
            if value is None:
                continue
            if not math.isfinite(value) or not 0 <= value <= LARGEST_FIGURE:
                problems.append(f"{label} must be a number from 0 to {LARGEST_FIGURE:g}, not {value}.")
            elif name.endswith("_sites") and value != int(value):
                problems.append(f"{label} must be a whole number, not {value}.")
            elif value == 0 and name in ("detour", "max_sites"):
                problems.append(f"{label} must be above 0.")
        return problems

    def _contradictions(self) -> list[str]:
        both = [site for site in self.required if site in self.excluded]
        checks = (
            (both, f"A site cannot be both required and excluded: {', '.join(both)}."),
            (
                (self.min_sites or 0) > (self.max_sites or math.inf),
                f"The least number of sites ({self.min_sites or 0:g}) is above the most ({self.max_sites or 0:g}).",
            ),
            (
                self.cap is not None and self.cap_below is not None,
                "Give the cap as a figure or a percentage, not both.",
            ),
            ((self.cap_below or 0) > 100, f"The percentage cut must be at most 100, not {self.cap_below}."),
            (self.cap_base not in ("cheapest", "today"), "The cap's base must be 'cheapest' or 'today'."),
            (
                self.budget is not None and self.carbon_price,
                "A budget asks for the least emissions, so a carbon price has no part in it. Give one of the two.",
            ),
        )
        return [message for wrong, message in checks if wrong]

    def with_defaults(self, instance: Instance) -> "Scenario":
        """The same choices with every factor named."""
        names = ("alpha", "beta", "travel_cost", "detour", "own_capacities")
        return replace(self, **{n: getattr(instance.defaults, n) for n in names if getattr(self, n) is None})

    def uncapped(self) -> "Scenario":
        """The same factors and rules, asking only for the cheapest plan."""
        return replace(self, cap=None, cap_below=None, cap_base="cheapest", budget=None, carbon_price=None)

    def locking(self, site: str, lock: Literal["required", "excluded"] | None) -> "Scenario":
        """The same choices with one site required, excluded or left free."""
        required = [other for other in self.required if other != site] + [site] * (lock == "required")
        excluded = [other for other in self.excluded if other != site] + [site] * (lock == "excluded")
        return replace(self, required=tuple(required), excluded=tuple(excluded))
