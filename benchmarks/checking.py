"""What checking costs: beside solving, at start-up, and as certificates grow."""

from __future__ import annotations

import json
import subprocess
import sys
import sysconfig
import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

import exactfr
from benchmarks.generate import many_blocks, many_nonzeros
from benchmarks.measure import Section, Target, least_in_turns, seconds, timed
from benchmarks.solving import load_problem


def _verify_text(text: str) -> exactfr.Result:
    return exactfr.verify(exactfr.Certificate(text))


def _times(folder: Path) -> Iterator[tuple[float, float, float]]:
    """For each problem: solving it as its entry asks, checking the result, and reading and checking it."""
    for name, answer in json.loads((folder / "answers.json").read_text()).items():
        flags = answer.get("flags", [])
        problem = load_problem(folder / name, snap="--snap" in flags)
        side = flags[flags.index("--side") + 1] if "--side" in flags else "both"
        solving, result = timed(partial(exactfr.solve, problem, side=side, degree="--degree" in flags), 1)
        checking = timed(partial(exactfr.verify, result.certificate))
        reading = timed(partial(_verify_text, json.dumps(result.to_json())))
        yield solving, checking.seconds, reading.seconds


def beside_solving(data: Path) -> Section:
    header = [
        "suite",
        "problems",
        "solve",
        "slowest solve",
        "verify",
        "verify / solve",
        "with reading the JSON",
    ]
    section = Section("`verify` beside `solve`, in process (medians)", header)
    ratios = []
    for suite in ("textbook", "planted", "liu-pataki", "degenerate", "sdplib"):
        times = list(_times(data / suite))
        solving, checking, _ = zip(*times)
        shares = [median(run[k] / run[0] for run in times) for k in (1, 2)]
        figures = map(seconds, (median(solving), max(solving), median(checking)))
        section.rows.append([suite, len(times), *figures, *(f"{share:.3f}" for share in shares)])
        ratios += [run[1] / run[0] for run in times]
    section.targets.append(Target(f"`verify` / `solve`, median of {len(ratios)}", median(ratios), 0.1))
    return section


def start_up(_: Path) -> Section:
    section = Section("A whole process (least of 20 runs)", ["command", "time"])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "small.json")
        path.write_text(json.dumps(many_blocks(3)))
        commands = {
            "`exactfr verify` on a small file": [
                Path(sysconfig.get_path("scripts"), "exactfr"),
                "verify",
                path,
            ],
            '`python -c "import flint"`': [sys.executable, "-c", "import flint"],
        }
        runs = [
            partial(subprocess.run, words, capture_output=True, check=True) for words in commands.values()
        ]
        times = least_in_turns(runs, 20)
    section.rows += zip(commands, map(seconds, times))
    section.targets.append(Target("`exactfr verify` / `import flint`", times[0] / times[1], 3))
    return section


def _peak_bytes(text: str) -> int:
    tracemalloc.start()
    try:
        _verify_text(text)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def growth(_: Path) -> Section:
    section = Section(
        "Reading and checking ten times as much (least of 10 runs)", ["size", "time", "peak of Python's heap"]
    )
    for what, generate, count in (("blocks", many_blocks, 1000), ("nonzeros", many_nonzeros, 10_000)):
        texts = [json.dumps(generate(size)) for size in (count, 10 * count)]
        times = least_in_turns([partial(_verify_text, text) for text in texts], 10)
        peaks = list(map(_peak_bytes, texts))
        for size, time, peak in zip((count, 10 * count), times, peaks):
            section.rows.append([f"{size:,} {what}", seconds(time), f"{peak / 1e6:.1f} MB"])
        section.targets.append(Target(f"10 × the {what}: checking time", times[1] / times[0], 15))
        section.targets.append(Target(f"10 × the {what}: checking memory", peaks[1] / peaks[0], 15))
    return section
