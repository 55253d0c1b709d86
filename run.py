#!/usr/bin/env python3
"""Set up .venv from the pinned requirements, then start the dashboard or run the tests.

python3 run.py [--port N] [--host ADDRESS] [--no-browser]
python3 run.py test [PYTEST OPTIONS]
python3 run.py lint
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
BROWSERS = ("chromium", "chromium-browser", "google-chrome")


def run(program: str, *arguments: str) -> None:
    if status := subprocess.call([shutil.which(program, path=BIN) or program, *arguments], cwd=ROOT):
        sys.exit(status)


def install(requirements: str) -> None:
    """Does nothing, and so needs no network, if these very files were installed before."""
    files = dict.fromkeys(("pyproject.toml", "requirements.txt", requirements))
    digest = hashlib.sha256(b"".join((ROOT / name).read_bytes() for name in files)).hexdigest()
    stamp = VENV / f"{requirements}.installed"
    if stamp.is_file() and stamp.read_text() == digest:
        return
    print("Installing into .venv. This happens once and takes a minute or two.", flush=True)
    if not shutil.which("pip", path=BIN):
        venv.create(VENV, with_pip=True)
    run("python", "-m", "pip", "install", "--quiet", "--requirement", requirements, "--editable", ".")
    stamp.write_text(digest)


def install_browser() -> None:
    if os.environ.get("GUSSCP_CHROMIUM") or any(map(shutil.which, BROWSERS)):
        return
    if shutil.which("apt-get") and os.geteuid() == 0:
        run("apt-get", "update", "-qq")
        run("apt-get", "install", "-y", "-qq", "chromium")
    else:
        run("playwright", "install", "chromium")


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("GUSSCP needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("requirements-dev.txt")
        install_browser()
        run("pytest", *arguments[1:])
    elif arguments[:1] == ["lint"]:
        install("requirements-dev.txt")
        run("ruff", "check", ".")
        run("ruff", "format", "--check", ".")
        run("mypy")
        run("lint-imports")
    else:
        install("requirements.txt")
        if os.name == "nt":
            run("gusscp", "app", *arguments)
        else:  # in this process's place, so that signals reach it
            os.execv(BIN / "gusscp", ["gusscp", "app", *arguments])


if __name__ == "__main__":
    main(sys.argv[1:])
