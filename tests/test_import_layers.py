"""Imports point down the layers, and the checker stands apart from all search code."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import exactfr

PACKAGE = Path(exactfr.__file__).parent
CERTIFICATES = Path(__file__).parent / "data" / "certificates"
LAYERS = [{"_kernel"}, {"_errors"}, {"_algebra"}, {"_formats"}]
HEIGHT = {name: height for height, layer in enumerate(LAYERS) for name in layer}
SEARCH = ["_search", "_papers"]


def imports(path):
    """Every module named in an import, those inside functions included."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("name", sorted(HEIGHT))
def test_a_layer_imports_only_those_below_it(name):
    paths = [*PACKAGE.glob(f"{name}.py"), *PACKAGE.glob(f"{name}/**/*.py")]
    assert paths
    upward = [
        (path.name, module)
        for path in paths
        for module in imports(path)
        if module.startswith("exactfr.")
        and (target := module.split(".")[1]) != name
        and HEIGHT.get(target, len(LAYERS)) >= HEIGHT[name]
    ]
    assert upward == []


def loaded_by(statement):
    script = f"import sys; paths = sys.argv[1:]; {statement}; print(*sys.modules)"
    command = [sys.executable, "-c", script, *(CERTIFICATES / "valid").glob("*.json")]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "exactfr._kernel.rules" in loaded
    return loaded


def test_reading_and_checking_load_no_search_code():
    loaded = loaded_by(
        "from exactfr._kernel.rules import check; from exactfr._formats.files import read_file; "
        "[check(read_file(path)[0]) for path in paths]"
    )
    unwanted = tuple(f"exactfr.{name}" for name in SEARCH)
    assert [module for module in loaded if module.startswith(unwanted)] == []


def test_verifying_small_files_loads_no_heavy_library():
    loaded = loaded_by("import exactfr; [exactfr.verify(path) for path in paths]")
    assert {"numpy", "scipy", "sympy"}.isdisjoint(loaded)
