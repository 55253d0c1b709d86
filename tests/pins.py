"""The installed versions of all that pyproject.toml needs. `python tests/pins.py` writes the requirements files."""

import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
HEADER = "# Written by tests/pins.py from pyproject.toml. A test keeps the two in step.\n"


def closure(requirements):
    """Each package that these requirements pull in, with the requirements that it has to meet."""
    needed, waiting = {}, [Requirement(line) for line in requirements]
    while waiting:
        wanted = waiting.pop()
        if wanted not in (known := needed.setdefault(canonicalize_name(wanted.name), [])):
            known.append(wanted)
            for own in map(Requirement, metadata.requires(wanted.name) or []):
                if not own.marker or any(own.marker.evaluate({"extra": extra}) for extra in ("", *wanted.extras)):
                    waiting.append(own)
    return needed


def needs():
    runtime = closure(PROJECT["dependencies"])
    development = closure(PROJECT["optional-dependencies"]["dev"])
    return {"requirements.txt": runtime, "requirements-dev.txt": development}


if __name__ == "__main__":
    runtime, development = (sorted(names) for names in needs().values())
    for file, opening, names in (
        ("requirements.txt", "", runtime),
        ("requirements-dev.txt", "-r requirements.txt\n", [name for name in development if name not in runtime]),
    ):
        (ROOT / file).write_text(HEADER + opening + "".join(f"{name}=={metadata.version(name)}\n" for name in names))
