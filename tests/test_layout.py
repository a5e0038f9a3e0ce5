"""The source keeps to the layout in docs/architecture.md."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter

from known import ROOT

SOURCE = ROOT / "dmodbridge"


def test_imports_point_up_the_table_of_the_architecture():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    order = re.findall(r"`(\w+)`", " ".join(re.findall(r"(?m)^\| (`.*?`) \|", page)))
    against = []
    for path in SOURCE.rglob("*.py"):
        own = path.relative_to(SOURCE).parts[0].removesuffix(".py")
        if own.startswith("__"):
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            ours = isinstance(node, ast.ImportFrom) and node.module.startswith("dmodbridge.")
            if ours and order.index(node.module.split(".")[1]) > order.index(own):
                against.append(f"{path.relative_to(ROOT)} imports {node.module}")
    assert against == []


def modules():
    for path in SOURCE.rglob("*.py"):
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        yield name, ast.parse(path.read_text(encoding="utf-8"))


def imports_at_run_time(node):
    if isinstance(node, ast.ImportFrom):
        yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports_at_run_time(child)


def test_there_is_no_import_circle():
    imports = {name: set(imports_at_run_time(tree)) for name, tree in modules()}
    order = [name.removeprefix("dmodbridge.") for name in TopologicalSorter(imports).static_order()]
    assert order.index("algebra.notation") < order.index("algebra.rational")
    assert order.index("feynman.divergences") < order.index("feynman.sectors")


def test_a_type_has_a_name_of_its_own():
    names = Counter(
        node.name if isinstance(node, ast.ClassDef) else ast.unparse(node).split()[0].strip(":")
        for _, tree in modules()
        for node in tree.body
        if isinstance(node, ast.ClassDef | ast.Assign | ast.AnnAssign)
    )
    assert [name for name, n in names.items() if n > 1 and re.match("[A-Z][a-z]", name)] == []


def test_each_test_folder_mirrors_a_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert [folder for folder in folders if not (SOURCE / folder / "__init__.py").is_file()] == []
