"""Imports point one way, and only the pages' side of the project knows Streamlit."""

import ast
import fnmatch
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = [
    {"model"},
    {"text"},
    {"methods", "formats"},
    {"analysis"},
    {"planning", "teaching"},
    {"runs", "charts"},
    {"studies", "reports"},
    {"api"},
    {"ui"},
    {"cli"},
]
SHARED_BY_PAGES = {"controls", "planning", "platform", "session", "state", "views"}
RANK = {package: rank for rank, layer in enumerate(LAYERS) for package in layer}
SOURCES = sorted(path.relative_to(ROOT) for path in (ROOT / "moql_core").glob("*/**/*.py"))


def imported(path, source=None):
    package = ".".join(path.parent.parts)
    for node in ast.walk(ast.parse(source or (ROOT / path).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("import_module", "__import__")):
            # What is only known at run time stands for any module that it could name.
            parts = node.args[0].values if isinstance(node.args[0], ast.JoinedStr) else node.args[:1]
            name = resolve_name("".join(p.value if isinstance(p, ast.Constant) else "*" for p in parts), package)
            yield from set(fnmatch.filter(map(module_name, SOURCES), name)) - {
                module_name(path),
                f"{package}.__main__",
            } or [name]


def test_imports_by_name_are_seen():
    path = Path("moql_core/model/errors.py")
    assert set(imported(path, 'import_module("..api.frames", __package__)')) == {"moql_core.api.frames"}
    assert "moql_core.cli.solve" in imported(path, 'importlib.import_module(f"..cli.{name}", __package__)')
    assert "moql_core.api.frames" in imported(path, "import_module(name)")


@pytest.mark.parametrize("package", sorted(RANK))
def test_a_package_imports_only_from_those_below_it(package):
    sources = [path for path in SOURCES if path.parts[1] == package]
    assert sources
    allowed = {package, *(other for other in RANK if RANK[other] < RANK[package])}
    used = {(str(path), name) for path in sources for name in imported(path) if name.startswith("moql_core.")}
    assert {(path, name) for path, name in used if name.split(".")[1] not in {*allowed, "__version__"}} == set()


def test_only_the_interface_and_the_launcher_import_streamlit():
    users = {path for path in SOURCES if any(name.split(".")[0] == "streamlit" for name in imported(path))}
    assert {path.as_posix() for path in users if path.parts[1] != "ui"} <= {"moql_core/cli/dashboard.py"}
    assert {path.parts[1] for path in SOURCES} == set(RANK)


def test_only_the_platform_folder_imports_streamlits_insides():
    public = ("streamlit.components.v1.", "streamlit.delta_generator.", "streamlit.web.cli.")
    used = {(path, name) for path in SOURCES for name in imported(path) if name.startswith("streamlit.")}
    assert {path.parent.name for path, name in used if not name.startswith(public)} == {"platform"}


def module_name(path):
    return ".".join(path.with_suffix("").parts).removesuffix(".__init__")


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions, by name and for type checking count too."""
    modules = {module_name(path): path for path in SOURCES}
    uses = {
        module: {name if name in modules else name.rpartition(".")[0] for name in imported(path)} & modules.keys()
        for module, path in modules.items()
    }
    assert set(TopologicalSorter(uses).static_order()) == set(modules)


def test_no_folder_of_code_holds_more_than_18_files():
    code = [path for top in ("moql_core", "tests") for path in (ROOT / top).rglob("*.py")]
    assert {folder for folder, files in Counter(path.parent for path in code).items() if files > 18} == set()


def test_one_pages_folder_imports_no_others():
    folders = {path.parts[2] for path in SOURCES if path.parts[1] == "ui" and len(path.parts) > 3}
    crossings = {
        (path.as_posix(), name)
        for path in SOURCES
        for name in imported(path)
        for other in folders - {*SHARED_BY_PAGES, path.parts[2]}
        if path.parts[1] == "ui" and name.startswith(f"moql_core.ui.{other}.")
    }
    assert len(folders) > 2
    assert crossings == set()
