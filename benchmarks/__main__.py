"""Run every benchmark, and print the figures as Markdown."""

from __future__ import annotations

import os
import platform
import re
import subprocess
import warnings
from functools import partial
from importlib.metadata import version
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

import exactfr
from benchmarks import checking, definiteness, degree, large, netlib, peers, quadratic, solving
from benchmarks.measure import Section, markdown_table

PARTS = {
    "liu-pataki": solving.liu_pataki,
    "enclosures": solving.enclosures,
    "sparse": solving.sparse,
    "staircase": degree.staircases,
    "larger": solving.larger,
    "large": large.large,
    "quadratic": quadratic.quadratic,
    "netlib": netlib.netlib,
    "definiteness": definiteness.definiteness,
    "verify": checking.beside_solving,
    "start-up": checking.start_up,
    "growth": checking.growth,
}
_FIGURES = re.compile(r"(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)", re.S)


def _machine() -> str:
    cpu = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    packages = ("python-flint", "numpy", "sdpa-multiprecision", "clarabel", "highspy", "sympy")
    csdp = subprocess.run(["csdp"], capture_output=True, text=True).stdout.splitlines()[0]
    pari = subprocess.run(["gp", "--version-short"], capture_output=True, text=True).stdout.strip()
    software = [f"Python {platform.python_version()}", *(f"{name} {version(name)}" for name in packages)]
    software += [f"{csdp} on OpenBLAS", f"PARI {pari}"]
    return f"One thread of {cpu[1] if cpu else platform.machine()}. {', '.join(software)}."


def _report(machine: str, sections: list[Section]) -> str:
    targets = [target.row() for section in sections for target in section.targets]
    tables = [Section("Targets", ["figure", "target", "measured", ""], targets), *sections]
    parts = [f"### {table.title}\n\n{markdown_table(table.header, table.rows)}" for table in tables]
    return "\n\n".join([machine, *parts]) + "\n"


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", multiple=True, type=click.Choice(list(PARTS)), help="Run just this part.")
@click.option(
    "--page",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Replace the figures in this Markdown page, and draw the plot beside it.",
)
def main(data: Path, only: tuple[str, ...], page: Path | None) -> None:
    """Time exactfr beside its peers, on the suites in the folder DATA."""
    if page and only:
        raise click.UsageError("a page holds the figures of one whole run, so --page excludes --only")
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
    click.echo(report := _report(machine, sections))
    if page:
        page.write_text(_FIGURES.sub(lambda _: report, page.read_text(encoding="utf-8")), encoding="utf-8")


main()
