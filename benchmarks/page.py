"""The figures as Markdown, and their place in the page. A run of some parts renews only their own."""

from __future__ import annotations

import re

from benchmarks.measure import Section, markdown_table

_FIGURES = re.compile(r"(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)", re.S)
_TARGETS = "Targets"
_TARGETS_HEADER = ["figure", "target", "measured", ""]


def figures(machine: str, sections: list[Section], earlier: str = "") -> str:
    """The earlier figures stay where no section replaces them. One from another machine says so."""
    heading, *parts = re.split(r"(?m)^### ", earlier or machine)
    tables = {_TARGETS: ""} | {title: table.strip() for title, _, table in (p.partition("\n") for p in parts)}
    rows = [[cell.strip() for cell in line[1:-1].split("|")] for line in tables[_TARGETS].splitlines()[2:]]
    targets = {row[0]: row for row in rows}
    for section in sections:
        remark = "" if heading.strip() == machine else f"{machine}\n\n"
        tables[section.title] = remark + markdown_table(section.header, section.rows)
        targets |= {target.what: target.row() for target in section.targets}
    tables[_TARGETS] = markdown_table(_TARGETS_HEADER, list(targets.values()))
    return (
        "\n\n".join([heading.strip(), *(f"### {title}\n\n{table}" for title, table in tables.items())]) + "\n"
    )


def renewed(page: str, machine: str, sections: list[Section], is_whole_run: bool) -> str:
    return _FIGURES.sub(lambda old: figures(machine, sections, "" if is_whole_run else old[0]), page)
