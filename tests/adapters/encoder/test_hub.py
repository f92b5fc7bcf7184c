"""Downloads, from a small hub that the test serves."""

import hashlib
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

COMMITS = {"main": "a" * 40, "v2": "b" * 40}
FILES = {"config.json": b"{}", "tokenizer.json": b"{ }", "model.safetensors": b"weights"}
LOCATE = """
import logging, sys
from align_plugin.adapters.encoder.hub import locate
logging.basicConfig(level=logging.WARNING)
logging.getLogger("align_plugin").setLevel(logging.INFO)
place = locate("owner/encoder", *sys.argv[1:] or [None])
print(place.revision, (place.folder / "model.safetensors").read_text())
"""


class Hub(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.server.requests.append(self.path)
        revision, name = self.path.split("/")[-2:]
        content = FILES.get(name, b"")
        self.send_response(200 if content else 404)
        self.send_header("X-Repo-Commit", COMMITS.get(revision, revision))
        self.send_header("ETag", f'"{hashlib.sha1(content).hexdigest()}"')
        self.send_header("Content-Length", str(len(content)))
        if not content and name != "added_tokens.json":  # which gets a mirror's bare 404
            self.send_header("X-Error-Code", "EntryNotFound")
        self.end_headers()
        return content

    def do_GET(self):
        self.wfile.write(self.do_HEAD())

    def log_message(self, *_):
        pass


@pytest.mark.slow
def test_a_download_is_shown_and_then_the_cache_is_enough(tmp_path):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Hub)
    server.requests = []
    threading.Thread(target=server.serve_forever, daemon=True).start()
    environment = {name: value for name, value in os.environ.items() if not name.startswith("HF_")}
    environment |= {
        "HF_ENDPOINT": f"http://127.0.0.1:{server.server_port}",
        "HF_HOME": str(tmp_path),
        "NO_PROXY": "127.0.0.1",
        "no_proxy": "127.0.0.1",
        "TQDM_POSITION": "-1",  # makes the hub's client draw bars without a terminal
    }

    def locate(*revision):
        command = [sys.executable, "-c", LOCATE, *revision]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    try:
        first = locate()
        assert first.stdout == f"{COMMITS['main']} weights\n", first.stderr
        assert "downloading owner/encoder" in first.stderr and "100%" in first.stderr
        server.requests.clear()
        assert locate().stdout == first.stdout and not server.requests
        assert locate("v2").stdout.startswith(COMMITS["v2"])
    finally:
        server.shutdown()
