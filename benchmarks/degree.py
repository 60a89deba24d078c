"""Time against singularity degree."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

import exactfr
from benchmarks import peers
from benchmarks.generate import staircase
from benchmarks.measure import Section, Target, Timed, seconds, timed

_ORDERS = (5, 10, 15, 20, 30, 40, 50, 60)


def staircases(_: Path, plot: Path | None = None) -> Section:
    header = ["order", "singularity degree", "exactfr", "verify", "CSDP"]
    section = Section("Scrambled staircase, primal status", header)
    solving, checking = {}, {}
    for order in _ORDERS:
        problem = staircase(order)
        solving[order], result = timed(partial(exactfr.solve, problem, side="primal", status_only=True))
        checking[order] = timed(partial(exactfr.verify, result.certificate)).seconds
        ours = Timed(solving[order], result.primal.status)
        section.rows.append([order, order - 1, ours, seconds(checking[order]), peers.csdp(problem)])
    section.targets.append(Target("staircase: order 40 / order 20", solving[40] / solving[20], 25))
    section.targets.append(
        Target(
            "staircase, order 60: reducing steps found",
            len(result.primal.reducing_directions),
            59,
            at_least=True,
        )
    )
    if plot:
        _draw({"solve, with its check": solving, "verify": checking}, plot)
    return section


def _draw(curves: dict[str, dict[int, float]], path: Path) -> None:
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    for label, times in curves.items():
        axes.loglog([order - 1 for order in times], list(times.values()), marker="o", label=label)
    axes.set(
        xlabel="singularity degree (the order, less 1)", ylabel="CPU seconds", title="Scrambled staircase"
    )
    axes.set_xticks([order - 1 for order in _ORDERS])
    axes.xaxis.set(major_formatter=ScalarFormatter(), minor_formatter=NullFormatter())
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)
