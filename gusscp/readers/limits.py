"""The most that the readers accept. Each limit is checked before memory is set aside for what it counts."""

from gusscp.model.errors import InputError

MOST_FILE_BYTES = 1_000_000_000
MOST_GEOJSON_BYTES = 200_000_000  # parsed JSON takes many times the memory of its text
MOST_UNPACKED_BYTES = 1_000_000_000
MOST_SHEET_CELLS = 30_000_000  # the rectangle around a sheet's filled cells, which is held whole however empty it is
MOST_TEXT_CELLS = 200_000_000
MOST_COLUMNS = 50_000
MOST_PAIRS = 30_000_000


def check_size(name: str, size: int, most: int, what: str = "file") -> None:
    if size > most:
        raise InputError(
            f"{name} is too large: the {what} takes {size / 1e6:,.0f} MB, and the limit is {most / 1e6:,.0f} MB."
        )


def check_pairs(name: str, sites: int, points: int) -> None:
    if sites * points > MOST_PAIRS:
        raise InputError(
            f"{name} is too large: {sites:,} sites × {points:,} demand points make {sites * points:,} pairs, and the "
            f"limit is {MOST_PAIRS:,}. Merge nearby demand points or drop unlikely sites."
        )


def check_cells(name: str, cells: int, most: int = MOST_TEXT_CELLS) -> None:
    if cells > most:
        raise InputError(
            f"{name} is too large: its rows and columns span {cells:,} cells, and the limit is {most:,}. "
            "Look for a stray cell far below or to the right of the table."
        )
