import functools
import hashlib
import http.server
import threading

import pytest
from click.testing import CliRunner

from datasets.__main__ import main
from datasets.catalogue import read_manifest

CONTENTS = {"a.bin": b"first", "b.bin": b"second"}
ENTRY = 'description = "d"\nuse = "u"\ncredit = "c"\nlicence = "l"\nurl = "{url}"\n'


class Mirror:
    """A loopback server, and a manifest that names it alone."""

    def __init__(self, root):
        self.served, self.data, self.requests = root / "served", root / "data", []
        self.served.mkdir()
        for name, content in CONTENTS.items():
            (self.served / name).write_bytes(content)
        requests = self.requests

        class Handler(http.server.SimpleHTTPRequestHandler):
            def log_request(self, *args):
                requests.append(self.path)

            def log_message(self, *args):
                pass

        handler = functools.partial(Handler, directory=self.served)
        self.server = http.server.HTTPServer(("127.0.0.1", 0), handler)
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()

        entry = ENTRY.format(url=f"http://127.0.0.1:{self.server.server_port}/")
        self.manifest = root / "manifest.toml"
        self.manifest.write_text(f'[two]\n{entry}[bare]\n{entry}pattern = "{{}}.bin"\ncount = 1\n')
        (root / "checksums").mkdir()
        (root / "checksums" / "two.sha256").write_text(
            "".join(f"{hashlib.sha256(v).hexdigest()}  {k}\n" for k, v in CONTENTS.items())
        )

    def run(self, *arguments):
        options = ["--manifest", str(self.manifest), *arguments, "--data", str(self.data)]
        return CliRunner().invoke(main, options, catch_exceptions=False)

    def files(self, name="two"):
        return {path.name: path.read_bytes() for path in (self.data / name).iterdir()}


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    mirror = Mirror(tmp_path)
    yield mirror
    mirror.server.shutdown()
    mirror.server.server_close()


def test_files_are_fetched_once_and_then_verify(mirror):
    assert mirror.run("verify", "two").exit_code == 1
    assert mirror.run("fetch", "two").exit_code == 0
    assert mirror.run("fetch", "two").exit_code == 0
    assert mirror.files() == CONTENTS
    assert mirror.requests == ["/a.bin", "/b.bin"]
    assert mirror.run("verify", "two").exit_code == 0


@pytest.mark.parametrize("fault", ["checksum", "404"])
def test_a_bad_download_leaves_nothing_and_the_others_go_on(mirror, fault):
    (mirror.served / "a.bin").unlink()
    if fault == "checksum":
        (mirror.served / "a.bin").write_bytes(b"changed")
    result = mirror.run("fetch", "two")
    assert result.exit_code == 1
    assert "two/a.bin" in result.output and fault in result.output
    assert mirror.files() == {"b.bin": b"second"}


def test_a_changed_local_file_is_reported_and_kept(mirror):
    mirror.run("fetch", "two")
    (mirror.data / "two" / "a.bin").write_bytes(b"mine")
    for command in "fetch", "verify":
        result = mirror.run(command, "two")
        assert result.exit_code == 1 and "differs from its checksum" in result.output
    assert mirror.files()["a.bin"] == b"mine"


def test_a_set_without_checksums_is_not_called_verified(mirror):
    (mirror.served / "1.bin").write_bytes(b"one")
    result = mirror.run("fetch", "bare")
    assert "present (no checksums)" in result.output
    assert mirror.files("bare") == {"1.bin": b"one"}


def test_an_unknown_set_names_the_known_ones(mirror):
    result = mirror.run("fetch", "three")
    assert result.exit_code == 2 and "two, bare" in result.output
    assert not mirror.requests


def test_the_real_manifest_is_complete():
    sets = read_manifest()
    counts = {name: len(entry.files) for name, entry in sets.items()}
    assert counts == {
        "kodak": 24,
        "set12": 12,
        "bsd68": 68,
        "train400": 400,
        "mcmaster": 18,
        "volumes": 2,
    }
    for name, entry in sets.items():
        assert all(file.url.startswith("https://") for file in entry.files)
        assert name == "bsd68" or all(len(file.sha256) == 64 for file in entry.files)
