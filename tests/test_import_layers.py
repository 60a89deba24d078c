"""The tree shows the design: imports point one way, and the kernel stands alone."""

import ast
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import exactfr

PACKAGE = Path(exactfr.__file__).parent
CERTIFICATES = Path(__file__).parent / "data" / "certificates"
PUBLIC = ["duals", "linalg", "methods", "oracles"]
LAYERS = [
    *("_kernel", "_errors", "_algebra", "_formats", "_present", "_search", "_papers", "_run", "_pipeline"),
    *("_api", "_reformulation", "_polynomials", "_models", "_psatz", *PUBLIC, "_tasks", "_cli", "__main__"),
]
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}
KERNEL = sorted(name for name in MODULES if name.startswith("exactfr._kernel"))


@cache
def imports(module):
    """Every module that this one imports, inside functions and for type checking too."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in MODULES else node.module for name in names}
    return found


def height(module):
    return len(LAYERS) if module == "exactfr" else LAYERS.index(module.split(".")[1])


def test_a_layer_imports_only_those_before_it():
    upward = [(a, b) for a in MODULES for b in imports(a) if b in MODULES and height(b) > height(a)]
    assert upward == []


def test_there_is_no_circle_of_imports():
    order = TopologicalSorter({module: imports(module) & MODULES.keys() for module in MODULES}).static_order()
    assert set(order) == set(MODULES)


def test_the_kernel_imports_only_itself_and_arithmetic():
    allowed = {"exactfr", "flint", *sys.stdlib_module_names}
    foreign = [(a, b) for a in KERNEL for b in imports(a) if b.split(".")[0] not in allowed]
    assert {(a, b.split(".")[0]) for a, b in foreign} == {("exactfr._kernel.arithmetic.dominance", "numpy")}


def test_the_kernel_tells_an_auditor_of_every_file():
    guide = MODULES["exactfr._kernel"].read_text(encoding="utf-8")
    assert [name for name in KERNEL if MODULES[name].stem not in guide] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_module_holds_names_and_no_logic(name):
    tree = ast.parse(MODULES[f"exactfr.{name}"].read_text(encoding="utf-8"))
    assert {type(node) for node in tree.body} <= {ast.Expr, ast.ImportFrom, ast.Assign}


def loaded_by(statement):
    script = f"import sys; paths = sys.argv[1:]; {statement}; print(*sys.modules)"
    command = [sys.executable, "-c", script, *(CERTIFICATES / "valid").glob("*.json")]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "exactfr._kernel.rules" in loaded
    return loaded


def test_the_kernel_alone_gets_from_bytes_to_a_verdict():
    loaded = loaded_by(
        "from exactfr._kernel import limits, rules; "
        "from exactfr._kernel.reading import documents, file_bytes, json_text; "
        "texts = [file_bytes.decode(open(path, 'rb').read()) for path in paths]; "
        "[rules.check(documents.proof_from_json(json_text.strict_json(t, limits.Limits()))) for t in texts]"
    )
    assert {module for module in loaded if module.startswith("exactfr.")} <= set(KERNEL)


def test_verifying_small_files_loads_no_search_code_and_no_heavy_library():
    loaded = loaded_by("import exactfr; [exactfr.verify(path) for path in paths]")
    assert {"numpy", "scipy", "sympy", "exactfr._search", "exactfr._papers"}.isdisjoint(loaded)


def test_nothing_before_search_loads_a_heavy_library():
    loaded = loaded_by(
        "import exactfr; exactfr.solve, exactfr.certify; "
        "from exactfr._cli.commands import certify, serve, solve; solve.Settings().question()"
    )
    assert {"numpy", "scipy", "sympy", "cvxpy"}.isdisjoint(loaded)
