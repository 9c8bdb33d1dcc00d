"""The rules of docs/architecture.md, read off the source. Imports within functions and for types count too."""

import ast
from collections import defaultdict
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

TOP = Path(__file__).resolve().parents[1]
# Each imports only those before it. The core's single modules, such as `errors`, are held by the test of cycles.
LAYERS = [
    "core.physics", "core.geo", "core.io", "core.seas", "core.climate", "core.nearshore", "core.products",
    "core.reports", "algorithms", "ui", "plugin",
]  # fmt: skip


@cache
def modules():
    """The syntax tree of each, by the parts of its path."""
    files = [*TOP.glob("*.py"), *(file for name in ("core", "algorithms", "ui") for file in (TOP / name).rglob("*.py"))]
    return {file.relative_to(TOP).with_suffix("").parts: ast.parse(file.read_text("utf-8")) for file in files}


def nodes(kind):
    return [(module, node) for module, tree in modules().items() for node in ast.walk(tree) if isinstance(node, kind)]


@cache
def own_imports():
    """Pairs of the importing and the imported module."""
    pairs = []
    for module, node in nodes(ast.ImportFrom):
        if node.level:
            base = (*module[: -node.level], *(node.module.split(".") if node.module else ()))
            for name in node.names:
                candidates = (*base, name.name), (*base, name.name, "__init__"), base, (*base, "__init__")
                pairs.append((module, next(each for each in candidates if each in modules())))
    return pairs


def layer(module):
    return next((index for index, name in enumerate(LAYERS) if f"{'.'.join(module)}.".startswith(f"{name}.")), None)


def test_imports_run_one_way():
    layered = [(source, target) for source, target in own_imports() if None not in (layer(source), layer(target))]
    assert len(layered) > 500
    assert not [(source, target) for source, target in layered if layer(target) > layer(source)]


def test_no_modules_and_no_folders_import_each_other():
    siblings = defaultdict(set)
    for source, target in own_imports():
        depth = next(index for index, (own, other) in enumerate(zip(source, target), 1) if own != other)
        siblings[".".join(source[:depth])].add(".".join(target[:depth]))
    TopologicalSorter(siblings).prepare()  # its error lists the cycle


def test_the_core_knows_no_qgis():
    imported = [(module, name.name) for module, node in nodes(ast.Import) for name in node.names]
    imported += [(module, node.module) for module, node in nodes(ast.ImportFrom) if not node.level]
    forbidden = ("qgis", "PyQt", "processing", "waveatlas")
    assert not [(module, name) for module, name in imported if module[0] == "core" and name.startswith(forbidden)]


def test_no_class_name_is_used_twice():
    homes = defaultdict(list)
    for module, node in nodes(ast.ClassDef):
        homes[node.name].append("/".join(module))
    assert not {name: found for name, found in homes.items() if len(found) > 1}


def test_no_subscript_is_an_assignment():
    """Python 3.9 refuses that without parentheses, and ruff does not see it."""
    assert not [module for module, node in nodes(ast.Subscript) if isinstance(node.slice, ast.NamedExpr)]
