"""Whatever a user names, read as an instance."""

from pathlib import Path

import pandas as pd

from gusscp.model.errors import InputError
from gusscp.model.instance import Instance
from gusscp.readers.decoding import decode
from gusscp.readers.options import NO_OPTIONS, ReadOptions
from gusscp.readers.orlib.catalogue import read_published
from gusscp.readers.orlib.parser import parse_orlib
from gusscp.readers.samples import list_samples, read_sample


def read_instance(
    source: str | Path | None = None,
    *,
    sites: str | Path | None = None,
    demand: str | Path | None = None,
    travel: str | Path | None = None,
    options: ReadOptions = NO_OPTIONS,
) -> Instance:
    if source is not None:
        path = Path(source)
        if str(source) in list_samples():
            return read_sample(str(source))
        if not path.is_file():
            return read_published(str(source))
        return parse_orlib(path.name, decode(path.name, path.read_bytes(), options.encoding).utf8)
    if sites is None or demand is None or travel is not None:
        raise InputError("Give a sites table and a demand table.")
    site_table, demand_table = (pd.read_csv(table, dtype={"id": str}) for table in (sites, demand))
    return Instance(Path(sites).stem, site_table, demand_table)
