"""A folder imports only from those before it."""

import ast
from pathlib import Path

import pytest

import epikit

ORDER = [
    "support",
    "core",
    "solvers",
    "theory",
    "reading",
    "fitting",
    "views",
    "claims",
    "papers",
    "course",
]
# Methods that may reach a later folder when they are called: the displays, and `Model.dt`.
LATE_IMPORTS = dict.fromkeys(["plot", "_repr_mimebundle_", "_ipython_display_"], "views")
LATE_IMPORTS["dt"] = "solvers"


def imported(node, function=""):
    """Yield each module imported, with the name of the function that imports it."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.ImportFrom):
            assert child.level <= 1
            yield from ((f"{child.module}.{alias.name}", function) for alias in child.names)
        elif isinstance(child, ast.Import):
            yield from ((alias.name, function) for alias in child.names)
        yield from imported(child, child.name if isinstance(child, ast.FunctionDef) else function)


@pytest.mark.parametrize("folder", ORDER)
def test_a_folder_imports_only_from_those_before_it(folder):
    files = list(Path(epikit.__file__).with_name(folder).rglob("*.py"))
    assert files
    for file in files:
        for module, function in imported(ast.parse(file.read_text(encoding="utf-8"))):
            package, target, *_ = [*module.split("."), ""]
            if package == "epikit" and target in ORDER[ORDER.index(folder) + 1 :]:
                assert LATE_IMPORTS.get(function) == target, f"{file.name}: {module}"


def private_names(tree):
    """Return the underscored names that a file defines, and those that it takes from elsewhere."""
    defined, used = set(), set()
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.Name(name, ast.Store()):
                defined.add(name)
            case ast.Attribute(ast.Name("self"), name):
                defined.add(name)
            case ast.Attribute(ast.Call(ast.Name("super"))):
                continue
            case ast.Attribute(attr=name) | ast.keyword(str(name)) | ast.alias(name):
                used.add(name)
    # A name that also ends in an underscore belongs to Python's or IPython's protocols.
    return defined, {name for name in used if name.startswith("_") and not name.endswith("_")}


@pytest.mark.parametrize("folder", ORDER)
def test_a_folder_uses_no_underscored_name_but_its_own(folder):
    files = Path(epikit.__file__).with_name(folder).rglob("*.py")
    names = [private_names(ast.parse(file.read_text(encoding="utf-8"))) for file in files]
    defined, used = (set().union(*sets) for sets in zip(*names, strict=True))
    assert not used - defined


@pytest.mark.parametrize(
    "code", ["run._values", "replace(run, _values=0)", "from a import _values"]
)
def test_each_way_to_reach_a_private_name_is_seen(code):
    assert private_names(ast.parse(code)) == (set(), {"_values"})
