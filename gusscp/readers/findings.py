"""What reading turns up: problems that stop it, notes that do not, and doubts that one click can settle."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from gusscp.model.errors import InputError

MOST_LISTED = 5
DoubtKind = Literal["no_route", "swapped", "decimal", "encoding", "distance_unit", "column"]


@dataclass(frozen=True)
class Answer:
    """One way to settle a doubt: read again with `options.changed(changes)`."""

    label: str
    changes: dict[str, Any]


@dataclass(frozen=True)
class Doubt:
    """Its message also stands among the problems, if it blocks, or else among the notes."""

    kind: DoubtKind
    message: str
    answers: tuple[Answer, ...]
    blocks: bool = False


@dataclass
class Findings:
    """Collected as reading goes on, so that the user hears of everything at once."""

    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    def ask(self, doubt: Doubt) -> None:
        if doubt not in self.doubts:
            self.doubts.append(doubt)
            (self.problems if doubt.blocks else self.notes).append(doubt.message)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*dict.fromkeys(self.problems))


def quoted(value: object) -> str:
    text = " ".join(str(value).split())
    return f"'{text if len(text) <= 60 else text[:59] + '…'}'"


def listed(items: Sequence[str], most: int = MOST_LISTED) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def capped(problems: list[str], total: int, place: str) -> list[str]:
    """The first few problems of one kind, and a count of the rest."""
    rest = total - len(problems)
    return [*problems, f"{place}: and {rest:,} more like this."] if rest > 0 else problems
