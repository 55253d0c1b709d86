"""Where the dashboard's scripts, theme and samples are, in a checkout or in an installed wheel."""

from importlib.metadata import version
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parent
SAMPLE_DATA = ROOT / "sample_data"
GUIDE = ROOT / "pages" / "guide.md"
VERSION = version("gusscp")
