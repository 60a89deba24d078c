import gzip
import os
import signal
import stat
import subprocess
import sys

import pytest
from format_samples import SPARSE

from exactfr._formats.saving import require_writable, write_atomically
from exactfr._kernel.errors import UnreadableError


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, failure):
    def fail(_):
        raise failure

    (path := tmp_path / "certificate.json").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises((KeyboardInterrupt, UnreadableError)):
        write_atomically(path, "new")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_writing_keeps_links_and_permissions(tmp_path):
    (path := tmp_path / "real").write_text("old")
    path.chmod(0o640)
    (link := tmp_path / "link").symlink_to(path)
    write_atomically(link, "new")
    assert (link.is_symlink(), path.read_text(), stat.S_IMODE(path.stat().st_mode)) == (True, "new", 0o640)


def test_writing_into_a_pipe_keeps_the_pipe(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(path, "text")
        assert (reader.read(), path.is_fifo()) == (b"text", True)


def test_writing_gzip_and_to_a_missing_folder(tmp_path):
    write_atomically(tmp_path / "a.GZ", SPARSE)
    assert gzip.decompress((tmp_path / "a.GZ").read_bytes()).decode() == SPARSE
    with pytest.raises(UnreadableError, match="cannot be written"):
        write_atomically(tmp_path / "absent" / "a", "")


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_that_ends_a_write_leaves_the_old_file_and_nothing_else(tmp_path, name):
    (path := tmp_path / "out.json").write_text("old")
    program = (
        "import os, signal, sys; from exactfr._formats.saving import write_atomically; "
        "signal.signal(signal.SIGINT, signal.SIG_DFL); "
        f"os.fsync = lambda _: signal.raise_signal(signal.{name}); write_atomically(sys.argv[1], 'new')"
    )
    assert subprocess.run([sys.executable, "-c", program, path]).returncode == -getattr(signal, name)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.parametrize("name", ["absent/a", "absent/", "", "file/a", "a" * 300, "a\0b"])
def test_an_unwritable_place_is_found_beforehand(tmp_path, name):
    (tmp_path / "file").write_text("old")
    for attempt in (require_writable, lambda path: write_atomically(path, "")):
        with pytest.raises(UnreadableError, match="cannot be written"):
            attempt(f"{tmp_path}/{name}")


def test_trying_a_place_changes_nothing(tmp_path):
    (old := tmp_path / "old").write_text("old")
    os.mkfifo(pipe := tmp_path / "pipe")
    handler = signal.getsignal(signal.SIGTERM)
    for path in (old, pipe, tmp_path / "new", "-"):
        require_writable(path)
    assert (old.read_text(), sorted(tmp_path.iterdir())) == ("old", [old, pipe])
    assert signal.getsignal(signal.SIGTERM) == handler
