"""Run every benchmark, and print the figures as Markdown."""

from __future__ import annotations

import os
import platform
import re
import shutil
import subprocess
import warnings
from functools import partial
from importlib.metadata import version
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

import exactfr
from benchmarks import checking, definiteness, degree, large, netlib, peers, quadratic, sharp, solving
from benchmarks.page import figures, renewed

PARTS = {
    "liu-pataki": solving.liu_pataki,
    "enclosures": solving.enclosures,
    "sparse": solving.sparse,
    "staircase": degree.staircases,
    "larger": solving.larger,
    "large": large.large,
    "sharp": sharp.sharp,
    "quadratic": quadratic.quadratic,
    "netlib": netlib.netlib,
    "definiteness": definiteness.definiteness,
    "verify": checking.beside_solving,
    "start-up": checking.start_up,
    "growth": checking.growth,
}


def _machine() -> str:
    cpu = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    packages = ("python-flint", "numpy", "sdpa-multiprecision", "clarabel", "highspy", "sympy")
    csdp = subprocess.run(["csdp"], capture_output=True, text=True).stdout.splitlines()[0]
    software = [f"Python {platform.python_version()}", *(f"{name} {version(name)}" for name in packages)]
    software.append(f"{csdp} on OpenBLAS")
    if shutil.which("gp"):  # only one part needs it
        software.append(f"PARI {subprocess.check_output(['gp', '--version-short'], text=True).strip()}")
    return f"One thread of {cpu[1] if cpu else platform.machine()}. {', '.join(software)}."


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", multiple=True, type=click.Choice(list(PARTS)), help="Run just this part.")
@click.option(
    "--page",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Replace these figures in this Markdown page, and draw the plot beside it.",
)
def main(data: Path, only: tuple[str, ...], page: Path | None) -> None:
    """Time exactfr beside its peers, on the suites in the folder DATA."""
    if not peers.csdp_has_openblas():
        raise click.ClickException(
            "CSDP is several times slower without OpenBLAS: install libopenblas0-serial"
        )
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}  # for the processes that are timed
    warnings.simplefilter("ignore", exactfr.DataWarning)
    parts = PARTS | {"staircase": partial(degree.staircases, plot=page and page.with_name("staircase.png"))}
    machine, sections = _machine(), []
    with threadpool_limits(1):
        for name in only or parts:
            click.echo(f"running {name}", err=True)
            sections.append(parts[name](data))
    click.echo(figures(machine, sections))
    if page:
        page.write_text(
            renewed(page.read_text(encoding="utf-8"), machine, sections, not only), encoding="utf-8"
        )


main()
