import json
import os
import re
import subprocess
import sys
import zipfile

import psutil

from tests.dashboard import running_dashboard
from tests.pins import ROOT, needs


def pins(*files):
    return dict(pin for file in files for pin in re.findall(r"^([\w.-]+)==(\S+)$", (ROOT / file).read_text(), re.M))


def test_the_pins_meet_pyproject_and_leave_nothing_out():
    runtime, everything = pins("requirements.txt"), pins("requirements.txt", "requirements-dev.txt")
    for pinned, needed in zip((runtime, everything), needs().values(), strict=True):
        for name, requirements in needed.items():
            if name in pinned or not all(each.marker for each in requirements):  # some are for one system only
                assert all(each.specifier.contains(pinned[name]) for each in requirements), name
    if sys.platform == "linux":
        assert runtime.keys() == needs()["requirements.txt"].keys()


def test_the_wheel_runs_from_any_folder(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    installed = tmp_path / "installed"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(installed)
        carried = {name.removeprefix("gusscp/") for name in wheel.namelist()}
    assert {"bundle/app.py", "bundle/pages/guide.md", "bundle/.streamlit/config.toml", "ui/page.js"} <= carried
    script = (
        "import json, gusscp.resources as r, gusscp, gusscp.export.files, gusscp.readers.orlib.cities;"
        "print(json.dumps([str(r.ROOT), r.GUIDE.is_file(), len(gusscp.read('algarve').sites)]))"
    )
    environment = os.environ | {"PYTHONPATH": str(installed)}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, check=True
    )
    assert json.loads(done.stdout) == [str(installed.resolve() / "gusscp" / "bundle"), True, 10]


def test_the_dashboard_listens_on_loopback_only(tmp_path):
    with running_dashboard(tmp_path) as dashboard:
        sockets = psutil.Process(dashboard.process.pid).net_connections()
        assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} <= {"127.0.0.1", "::1"}
