"""Two runs side by side. They may rest on different edits of the data, so everything is matched by id."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gusscp.analysis.access import EVERYONE, group_labels, point_trips
from gusscp.analysis.summary import EXACT
from gusscp.analysis.tables import Measure, headed, measures
from gusscp.model.study import Run, plan_of
from gusscp.model.units import counted, percent


@dataclass(frozen=True)
class Difference:
    before: Measure
    after: Measure

    @property
    def change(self) -> float | None:
        """After less before, 0 if that is rounding error; None if the two are in different units."""
        if self.before.unit != self.after.unit:
            return None
        change = self.after.value - self.before.value
        return change if abs(change) > EXACT * abs(self.before.value) else 0.0

    @property
    def size(self) -> str:
        """The change without its sign, and as a share of the figure before."""
        amount = abs(self.change or 0.0)
        return self.after.write(amount) + (f" ({percent(amount / self.before.value)})" if self.before.value else "")

    def __str__(self) -> str:
        if not self.change:
            return "units differ" if self.change is None else "no change"
        return ("+" if self.change > 0 else "−") + self.size


@dataclass(frozen=True, eq=False)
class Comparison:
    """`opened`, `closed` and `kept` give site names by id.

    `trips` has a row for each demand point in both runs, with the columns id, name, lat, lon, demand and group as they
    are after, and the trip before, after and its change. It is empty if the runs measure distance in different units.
    """

    before: Run
    after: Run
    figures: dict[str, Difference]
    opened: dict[str, str]
    closed: dict[str, str]
    kept: dict[str, str]
    trips: pd.DataFrame
    notes: tuple[str, ...]


def compare(before: Run, after: Run) -> Comparison:
    was, now, old, new = _open_sites(before), _open_sites(after), measures(before), measures(after)
    figures = {label: Difference(old[label], new[label]) for label in new}
    earlier = pd.DataFrame({"id": before.question.instance.demand["id"], "before": point_trips(plan_of(before))})
    later = after.question.instance.demand.assign(after=point_trips(plan_of(after)))
    trips = later.merge(earlier, on="id")
    change = trips["after"] - trips["before"]
    trips["change"] = change.where(change.abs() > EXACT * trips["before"], 0.0)
    notes = []
    if unmatched := len(earlier) + len(later) - 2 * len(trips):
        notes.append(f"Trips leave out {counted(unmatched, 'demand point')} that only one of the two plans has.")
    if figures["Mean trip"].change is None:
        trips = trips.iloc[:0]
        notes.append("The two plans measure travel in different units, so their trips are not compared.")
    return Comparison(
        before,
        after,
        figures,
        opened={site: name for site, name in now.items() if site not in was},
        closed={site: name for site, name in was.items() if site not in now},
        kept={site: name for site, name in now.items() if site in was},
        trips=trips,
        notes=tuple(notes),
    )


def comparison_sentence(comparison: Comparison, before: str, after: str) -> str:
    """`before` and `after` are the names of the two runs."""
    clauses = []
    for verb, label in (("costs", "Total cost"), ("emits", "Emissions")):
        difference = comparison.figures[label]
        if (change := difference.change) is not None:
            clauses.append(
                f"{verb} {difference.size} {'more' if change > 0 else 'less'}" if change else f"{verb} the same"
            )
    sites = "It has the same sites."
    if comparison.opened or comparison.closed:
        opened = counted(len(comparison.opened), "site")
        sites = f"It opens {opened}, closes {len(comparison.closed):,} and keeps {len(comparison.kept):,}."
    less_far, further = _shifts(comparison.trips)
    travel = f" Trips get shorter for {percent(less_far)} of demand and longer for {percent(further)}."
    return f"Against {before}, {after} {' and '.join(clauses)}. {sites}" + (travel if less_far or further else "")


def figure_table(comparison: Comparison, before: str = "Before", after: str = "After") -> pd.DataFrame:
    """Written out, since each row has its own unit."""
    rows = [(label, str(figure.before), str(figure.after), str(figure)) for label, figure in comparison.figures.items()]
    headers = ["Figure", before, after, "Change"]
    return pd.DataFrame(rows, columns=headers if len(set(headers)) == 4 else ["Figure", "Before", "After", "Change"])


def trip_table(comparison: Comparison) -> pd.DataFrame:
    """The demand points whose trip changes, the worst hit first."""
    units, trips = comparison.after.question.instance.units, comparison.trips
    headers = {"id": "Place id", "name": "Place"} | ({"group": "Group"} if trips["group"].ne("").any() else {})
    headers["demand"] = headed("Demand", units.demand)
    labels = {"before": "Trip before", "after": "Trip after", "change": "Change"}
    headers |= {column: headed(label, units.distance) for column, label in labels.items()}
    changed = trips[trips["change"] != 0].sort_values("change", ascending=False, kind="stable")
    return changed[list(headers)].rename(columns=headers).reset_index(drop=True)


def group_table(comparison: Comparison) -> pd.DataFrame:
    """Who travels less far and who further: all demand, then each group. Both means are weighted by demand after."""
    trips, unit = comparison.trips, comparison.after.question.instance.units.distance
    labels = group_labels(trips["group"])
    groups = [(EVERYONE, trips), *([] if labels is None else trips.groupby(labels, sort=False))] if len(trips) else []
    rows = [
        (
            name,
            *(np.average(part[column], weights=_weights(part)) for column in ("before", "after", "change")),
            *(100 * share for share in _shifts(part)),
        )
        for name, part in groups
    ]
    means = (headed(label, unit) for label in ("Mean trip before", "Mean trip after", "Change"))
    return pd.DataFrame(rows, columns=["Group", *means, "Travel less far (%)", "Travel further (%)"])


def _open_sites(run: Run) -> dict[str, str]:
    sites = run.question.instance.sites[plan_of(run).is_open]
    return dict(zip(sites["id"].tolist(), sites["name"].tolist(), strict=True))


def _weights(trips: pd.DataFrame) -> pd.Series:
    return trips["demand"] if trips["demand"].any() else trips["demand"] + 1


def _shifts(trips: pd.DataFrame) -> tuple[float, float]:
    """The shares of demand that travel less far and further."""
    weights = _weights(trips) / _weights(trips).sum()
    return float(weights[trips["change"] < 0].sum()), float(weights[trips["change"] > 0].sum())
