"""The command line: a thin second door to the dashboard's functions."""

from gusscp.cli.commands import app


def main() -> None:
    app()
