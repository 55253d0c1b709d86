"""The 15 uncapacitated instances of OR-Library. Their files are not ours to ship, so they are fetched once."""

import contextlib
import http.client
import os
import tempfile
import time
import urllib.error
import urllib.request
from dataclasses import dataclass, replace
from pathlib import Path

import platformdirs

from gusscp.model.errors import InputError
from gusscp.model.instance import Instance
from gusscp.readers.formats.decoding import decode
from gusscp.readers.orlib.parser import parse_orlib

BASE_URL = "https://people.brunel.ac.uk/~mastjjb/jeb/orlib/files"
SILENCE_SECONDS = 10.0
DOWNLOAD_SECONDS = 60.0
_MOST_DOWNLOAD_BYTES = 5_000_000  # four times the largest of them


@dataclass(frozen=True)
class Published:
    name: str
    sites: int
    customers: int
    optimum: float  # with no cap and no capacities

    @property
    def available(self) -> bool:
        """Whether it can be opened with no network."""
        return any(os.access(path, os.R_OK) for path in _local_paths(self.name))


CATALOGUE = {
    entry.name: entry
    for entry in (
        Published("cap71", 16, 50, 932_615.750),
        Published("cap72", 16, 50, 977_799.400),
        Published("cap73", 16, 50, 1_010_641.450),
        Published("cap74", 16, 50, 1_034_976.975),
        Published("cap101", 25, 50, 796_648.437),
        Published("cap102", 25, 50, 854_704.200),
        Published("cap103", 25, 50, 893_782.112),
        Published("cap104", 25, 50, 928_941.750),
        Published("cap131", 50, 50, 793_439.562),
        Published("cap132", 50, 50, 851_495.325),
        Published("cap133", 50, 50, 893_076.712),
        Published("cap134", 50, 50, 928_941.750),
        Published("capa", 100, 1000, 17_156_454.478),
        Published("capb", 100, 1000, 12_979_071.582),
        Published("capc", 100, 1000, 11_505_594.329),
    )
}


class _UnreachableError(InputError):
    """The server did not answer, so asking it for other files is pointless."""


def read_published(name: str) -> Instance:
    """From the folder GUSSCP_ORLIB_DIR, else from the user's cache, else from OR-Library."""
    if name not in CATALOGUE:
        raise InputError(f"OR-Library has no uncapacitated instance {name!r}. Choose from {', '.join(CATALOGUE)}.")
    entry, passed_over = CATALOGUE[name], list[str]()
    for path in _local_paths(name):
        try:
            instance = _checked(entry, path.read_bytes())
            return replace(instance, notes=(*instance.notes, *passed_over))
        except (FileNotFoundError, NotADirectoryError):
            continue
        except (OSError, InputError):
            passed_over.append(f"The copy at {path} is damaged or unreadable, and was passed over.")
    data = _download(name, passed_over)
    try:
        instance = _checked(entry, data)
    except InputError:
        raise InputError(*passed_over, _advice(name, "what arrived is not that instance")) from None
    _keep(_cache_folder() / f"{name}.txt", data)
    return replace(instance, notes=(*instance.notes, *passed_over))


def fetch_all() -> dict[str, bool]:
    """Fill the cache as far as the network allows, and say which instances are now at hand. Never raises."""
    for name in CATALOGUE:
        try:
            read_published(name)
        except _UnreachableError:
            break
        except InputError:
            continue
    return {name: entry.available for name, entry in CATALOGUE.items()}


def _cache_folder() -> Path:
    return Path(os.environ.get("GUSSCP_CACHE_DIR") or platformdirs.user_cache_path("gusscp")) / "orlib"


def _local_paths(name: str) -> list[Path]:
    own = os.environ.get("GUSSCP_ORLIB_DIR")
    return [folder / f"{name}.txt" for folder in ([Path(own)] if own else []) + [_cache_folder()]]


def _checked(entry: Published, data: bytes) -> Instance:
    instance = parse_orlib(f"{entry.name}.txt", decode(entry.name, data).utf8)
    if (len(instance.sites), len(instance.demand)) != (entry.sites, entry.customers):
        raise InputError(f"{entry.name} should have {entry.sites} sites and {entry.customers} customers.")
    return instance


def _download(name: str, passed_over: list[str]) -> bytes:
    url = f"{(os.environ.get('GUSSCP_ORLIB_URL') or BASE_URL).rstrip('/')}/{name}.txt"
    deadline, data = time.monotonic() + DOWNLOAD_SECONDS, bytearray()
    try:
        with urllib.request.urlopen(url, timeout=SILENCE_SECONDS) as response:
            while len(data) <= _MOST_DOWNLOAD_BYTES and (chunk := response.read1(1 << 16)):
                data += chunk
                if time.monotonic() > deadline:
                    raise TimeoutError
            if getattr(response, "length", None):  # a file cut off inside its last number would still parse
                raise InputError(*passed_over, _advice(name, "it did not arrive whole"))
    except InputError:
        raise
    except urllib.error.HTTPError as error:
        error.close()
        raise InputError(*passed_over, _advice(name, f"the server answered with error {error.code}")) from None
    except (OSError, ValueError, http.client.HTTPException):
        raise _UnreachableError(*passed_over, _advice(name, "there is no network, or no answer")) from None
    return bytes(data)


def _advice(name: str, cause: str) -> str:
    return (
        f"{name} could not be downloaded from OR-Library: {cause}. Upload your own copy of {name}.txt, put it in the "
        "folder that GUSSCP_ORLIB_DIR names, or choose a sample, which needs no network."
    )


def _keep(path: Path, data: bytes) -> None:
    """Others see the whole file or none of it. A cache that cannot be written only costs another download."""
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / path.name
            draft.write_bytes(data)
            draft.replace(path)
