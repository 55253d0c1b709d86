import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from gusscp.model.errors import InputError
from gusscp.readers.orlib import catalogue
from gusscp.readers.orlib.catalogue import CATALOGUE, fetch_all, read_published

SHAPED_LIKE_CAP71 = b"16 50\n" + b"9 9\n" * 16 + (b"1" + b" 25" * 16 + b"\n") * 50


@pytest.fixture
def server(monkeypatch):
    state = SimpleNamespace(body=SHAPED_LIKE_CAP71, status=200, lost=0, asked=[], answering=threading.Event())
    state.answering.set()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.asked.append(self.path)
            if not state.answering.is_set():
                state.answering.wait()
                return
            self.send_response(state.status)
            self.send_header("Content-Length", str(len(state.body)))
            self.end_headers()
            self.wfile.write(state.body[: len(state.body) - state.lost])

        def log_message(self, *_):
            """Keeps the test output quiet."""

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("GUSSCP_ORLIB_URL", f"http://127.0.0.1:{http.server_port}")
        monkeypatch.setenv("no_proxy", "*")
        yield state
        state.answering.set()
        http.shutdown()


def test_a_file_is_downloaded_once(server, tmp_path):
    assert not CATALOGUE["cap71"].available
    assert read_published("cap71").pairs == read_published("cap71").pairs == 800
    assert server.asked == ["/cap71.txt"] and CATALOGUE["cap71"].available
    assert [path.name for path in (tmp_path / "cache/orlib").iterdir()] == ["cap71.txt"]


def test_the_users_folder_comes_first(server, tmp_path, monkeypatch):
    (tmp_path / "cap71.txt").write_bytes(SHAPED_LIKE_CAP71)
    monkeypatch.setenv("GUSSCP_ORLIB_DIR", str(tmp_path))
    assert read_published("cap71").name == "cap71" and not server.asked


@pytest.mark.parametrize(
    "fault", [{"body": b"<html>Sign in</html>"}, {"body": b"1 1 1 1 1 1"}, {"status": 404}, {"lost": 2}]
)
def test_a_bad_answer_is_not_kept(server, fault):
    vars(server).update(fault)
    with pytest.raises(InputError, match=r"Upload your own copy.*sample"):
        read_published("cap71")
    assert not CATALOGUE["cap71"].available


def test_a_damaged_copy_is_replaced(server, tmp_path):
    read_published("cap71")
    (tmp_path / "cache/orlib/cap71.txt").write_text("16 50")
    assert "damaged" in read_published("cap71").notes[-1]
    assert (tmp_path / "cache/orlib/cap71.txt").read_bytes() == SHAPED_LIKE_CAP71


def test_an_unwritable_cache_is_tolerated(server, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    assert read_published("cap71").pairs == 800


def test_fetching_everything_keeps_what_it_can(server):
    assert [name for name, held in fetch_all().items() if held] == ["cap71", "cap72", "cap73", "cap74"]


def test_a_silent_server_is_given_up_on_once(server, monkeypatch):
    monkeypatch.setattr(catalogue, "SILENCE_SECONDS", 0.2)
    server.answering.clear()
    assert not any(fetch_all().values()) and len(server.asked) <= 1
    with pytest.raises(InputError, match="no network"):
        read_published("cap71")
