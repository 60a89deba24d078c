"""Every ```python and ```console block of the README and the manual runs, and prints what it shows."""

import doctest
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^(?P<indent> *)```(?P<language>\w*)\n(?P<body>.*?)^(?P=indent)```$", re.M | re.S)
# A command goes on over lines that end in a backslash, and through a here-document.
COMMAND = re.compile(r"^\$ (?P<line>(?:.*\\\n)*(?:.*<<-? ?'?(\w+)'?.*\n(?:.*\n)*?\2$|.*))\n?", re.M)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(text):
    for block in BLOCK.finditer(text):
        body = re.sub(f"(?m)^{block['indent']}", "", block["body"])
        yield block["language"], body, text.count("\n", 0, block.start("body"))


def run_python(body, names, page, line):
    test = doctest.DocTestParser().get_doctest(body, names, page.name, str(page), line)
    assert test.examples, f"{page.name}, line {line}: a python block has no >>>"
    report = []
    failed, _ = doctest.DocTestRunner(optionflags=FLAGS).run(test, out=report.append, clear_globs=False)
    assert not failed, "".join(report)
    names.update(test.globs)


def run_console(body, page, line):
    """Both streams count as output. `echo $?` sees the command before it, and any other failure must show."""
    commands = list(COMMAND.finditer(body))
    assert commands, f"{page.name}, line {line}: a console block has no $"
    folders = [sysconfig.get_path("scripts"), str(Path(sys.executable).parent), os.environ["PATH"]]
    environment = os.environ | {"PATH": os.pathsep.join(folders), "COLUMNS": "100"}
    status = 0
    for command, following in zip(commands, [*commands[1:], None]):
        wanted = body[command.end() : following.start() if following else None]
        done = subprocess.run(
            ["bash", "-c", f"(exit {status}); {command['line']}"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env=environment,
            timeout=300,
        )
        status = done.returncode
        where = f"{page.name}, line {line}: $ {command['line']}\nprinted, with exit {status}:\n{done.stdout}"
        assert doctest.OutputChecker().check_output(wanted, done.stdout, FLAGS), (
            f"{where}\nbut shows:\n{wanted}"
        )
        assert "Traceback" not in done.stdout, where
        assert (
            status == 0 or wanted.strip() not in ("", "...") or (following and "$?" in following["line"])
        ), where


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch):
    for folder in ("examples", "certificates"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, body, line in blocks(page.read_text(encoding="utf-8")):
        if language == "python":
            run_python(body, names, page, line)
        elif language == "console":
            run_console(body, page, line)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!\w+:|#)([^)#\s]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_a_wrong_example_is_noticed():
    with pytest.raises(AssertionError, match="but shows"):
        run_console("$ echo 1\n2\n", PAGES[0], 0)
    with pytest.raises(AssertionError, match="exit 4"):
        run_console("$ exit 4\n", PAGES[0], 0)
    with pytest.raises(AssertionError, match="Expected"):
        run_python(">>> 1 + 1\n3\n", {}, PAGES[0], 0)
    run_console("$ cat <<'END'\nx\nEND\nx\n$ false\n$ echo $?\n1\n", PAGES[0], 0)


def test_the_contents_list_every_page():
    contents = ROOT / "docs" / "README.md"
    listed = {(contents.parent / target) for target in re.findall(r"\]\(([^)#]+)\)", contents.read_text())}
    assert set(PAGES[1:]) - listed == {contents}
