"""Running the command as a user does, and the files that the tests of the command share."""

import json
import os
import random
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from click.testing import CliRunner

from exactfr._cli.main import group

DATA = Path(__file__).parent / "data"
TEXTBOOK = DATA / "textbook"
VALID, INVALID, MALFORMED = (DATA / "certificates" / kind for kind in ("valid", "invalid", "malformed"))
COMMAND = [sys.executable, "-m", "exactfr"]

LET_IT_BE_SLOW = ["--limit", "field_bits=1e9"]  # for `slow_certificate`

# The statuses come at once. The value is irrational, so without a field its million digits never do.
ENDLESS = [TEXTBOOK / "quintic-eigenvalue.json", "--max-degree", "1", "--digits", "1000000"]


class Done(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def records(self):
        return [json.loads(line) for line in self.out.splitlines()]


def run(*words, stdin="", **environment):
    """In a process of its own."""
    done = subprocess.run(
        [*COMMAND, *map(str, words)],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        env=os.environ | environment,
        timeout=300,
    )
    assert "Traceback" not in done.stderr
    return Done(done.returncode, done.stdout, done.stderr)


def run_here(*words, stdin=""):
    """In this process, which is much quicker."""
    done = CliRunner().invoke(group, list(map(str, words)), input=stdin, catch_exceptions=False)
    assert "Traceback" not in done.stderr
    return Done(done.exit_code, done.stdout, done.stderr)


def document(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def written(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
    return path


def slow_certificate():
    """Counting the roots of its field's polynomial takes hours, in long FLINT calls."""
    digits = random.Random(0)
    polynomial = ["1" + "".join(digits.choices("0123456789", k=20_000)) for _ in range(64)]
    field = {"polynomial": polynomial, "interval": ["-9", "9"]}
    return document(VALID / "irrational-sqrt2.json") | {"field": field}
