import io
from types import SimpleNamespace

import pytest
import xlsxwriter

from gusscp.readers.options import ReadOptions
from gusscp.readers.staging import stage
from gusscp.readers.upload import Upload


@pytest.fixture
def clean():
    """A small study whose tables fit together, with ids that careless readers mangle."""
    return SimpleNamespace(
        sites="id,name,lat,lon,fixed_cost\n007,São João,-19.9208,-43.9378,18000.5\nNA,Araxá,-18.9186,-48.2772,1200\n",
        demand="id,lat,lon,demand\n060816029.00,-19.96,-44.19,3840\nNone,-21.69,-45.25,725\nP3,-19.59,-46.94,12\n",
        long="site,demand_point,distance_km\n"
        "007,060816029.00,31.5\n007,None,290\n007,P3,370\nNA,060816029.00,512\nNA,None,480\nNA,P3,165\n",
        distance=[[31.5, 512], [290, 480], [370, 165]],
    )


@pytest.fixture
def draft():
    """Stages files given by name. Those called sites, demand or travel have that role; others are guessed."""

    def staged(options=None, **files):
        uploads = [
            Upload(
                f"{name}.csv",
                data.encode() if isinstance(data, str) else data,
                name if name in ("sites", "demand", "travel") else None,
            )
            for name, data in files.items()
        ]
        return stage(uploads, options or ReadOptions())

    return staged


@pytest.fixture
def workbook():
    """Sheets given as lists of rows. A tuple is a formula with the value that it shows."""

    def build(**sheets):
        data = io.BytesIO()
        with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for row, cells in rows.items() if isinstance(rows, dict) else enumerate(rows):
                    for column, cell in enumerate(cells):
                        if isinstance(cell, tuple):
                            sheet.write_formula(row, column, cell[0], None, cell[1])
                        else:
                            sheet.write(row, column, cell)
        return data.getvalue()

    return build


@pytest.fixture(autouse=True)
def no_outside_files(monkeypatch, tmp_path):
    """No test sees the user's cache, or asks the real OR-Library for anything."""
    monkeypatch.delenv("GUSSCP_ORLIB_DIR", raising=False)
    monkeypatch.setenv("GUSSCP_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("GUSSCP_ORLIB_URL", (tmp_path / "nowhere").as_uri())
