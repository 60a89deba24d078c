"""What is public must keep working in every later release. public_surface.txt lists it, one fact a line.

After a deliberate addition, run this file as a script to add its lines. It never removes one.
"""

import inspect
import json
import pkgutil
import subprocess
import sys
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import exactfr
from exactfr._cli.main import COMMANDS, group
from exactfr._run import cluster
from exactfr._tasks import requests

PINNED = Path(__file__).with_name("public_surface.txt")
ROOT = Path(__file__).parent.parent.parent
# The classes that users call. The others are only returned, so they may gain fields.
CONSTRUCTED = {"Algebraic", "Certificate", "ExtendedDual", "Limits", "Problem", "Simplex", "VariableMap"}


def default_text(value):
    return repr(value) if isinstance(value, str | int | float | tuple | None) else f"<{type(value).__name__}>"


def parameters(name, function):
    """A line each, so that a new optional parameter changes no old line."""
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        how = parameter.kind.description
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            how = f"at {place}"
        default = "" if parameter.default is parameter.empty else f"={default_text(parameter.default)}"
        if parameter.name != "self" and not parameter.name.startswith("_"):
            yield f"{name}({parameter.name}{default}) {how}"


def class_facts(name, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("exactfr")]
    if issubclass(kind, BaseException):
        yield from (f"{name} is a {base.__name__}" for base in kind.__bases__)
    if kind.__name__ in CONSTRUCTED:
        yield from parameters(name, kind.__init__)
    if issubclass(kind, tuple):
        yield f"{name} unpacks as {', '.join(kind._fields)}"
    members = {member for base in ours for member in vars(base)}
    for member in members | {field.name for field in (fields(kind) if is_dataclass(kind) else ())}:
        if not member.startswith("_") and (kind, member) != (exactfr.Limits, "enforce"):
            yield f"{name}.{member}"
            if inspect.isroutine(method := getattr(kind, member, None)):
                yield from parameters(f"{name}.{member}", method)


def module_facts(module):
    for member in module.__all__:
        name, value = f"{module.__name__}.{member}", getattr(module, member)
        yield name
        if inspect.ismodule(value):
            yield from module_facts(value)
        elif inspect.isclass(value):
            yield from class_facts(name, value)
        elif inspect.isfunction(value):
            yield from parameters(name, value)


def command_facts():
    for name in COMMANDS:
        yield f"command {name}"
        for parameter in group.get_command(None, name).params:
            if isinstance(parameter, click.Option):
                for flag in parameter.opts:
                    yield f"command {name} {flag}{'' if parameter.is_flag else ' VALUE'}"
                for choice in getattr(parameter.type, "choices", ()):
                    yield f"command {name} {max(parameter.opts, key=len)} {choice}"
    for name, operation in requests.OPERATIONS.items():
        yield from (line for line in parameters(f"serve {name}", operation) if line.endswith("keyword-only"))


def error_codes(kind=exactfr.ExactfrError):
    if kind.__module__.startswith("exactfr"):
        yield f"error code {kind.code}"
        for narrower in kind.__subclasses__():
            yield from error_codes(narrower)


def surface():
    return {
        *module_facts(exactfr),
        *command_facts(),
        *error_codes(),
        f"error code {cluster.ClusterError.code}",
    }


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


def test_nothing_public_is_removed_or_changed():
    assert sorted(pinned() - surface()) == []


def test_nothing_becomes_public_by_accident():
    assert sorted(surface() - pinned()) == []
    modules = {name for _, name, _ in pkgutil.iter_modules(exactfr.__path__) if not name.startswith("_")}
    assert modules <= set(exactfr.__all__)
    assert set(dir(exactfr)) == {*exactfr.__all__, "__version__"}
    assert not hasattr(import_module("exactfr"), "no_such_name")


def test_the_manual_lists_every_error_code():
    manual = (ROOT / "docs/reference/command-line.md").read_text(encoding="utf-8")
    codes = {line.split()[-1] for line in pinned() if line.startswith("error code")} - {"error"}
    assert [code for code in codes if f"| `{code}` |" not in manual] == []


@pytest.mark.parametrize("name", sorted(set(COMMANDS) - {"serve"}))
def test_every_command_gives_its_errors_as_json(name):
    done = CliRunner().invoke(group, [name, "--no-such-flag", "--json"])
    assert (done.exit_code, json.loads(done.stdout)["error"]["code"]) == (2, "usage")
    assert f"command {name} --json" in pinned()


def test_a_success_says_ok():
    done = CliRunner().invoke(group, ["convert", str(ROOT / "examples/weak-2x2.json"), "--json"])
    assert json.loads(done.stdout)["ok"] is True


def test_importing_the_package_imports_nothing_else():
    script = "import sys, exactfr; print([m for m in sys.modules if m.startswith(('exactfr.', 'flint'))])"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned() | surface())), encoding="utf-8")
