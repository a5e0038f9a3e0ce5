"""The source keeps to the layout in docs/architecture.md."""

import ast
import re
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


def test_the_algebra_has_no_import_circle():
    imports = {
        path.stem: re.findall(r"from dmodbridge\.algebra\.(\w+)", path.read_text("utf-8"))
        for path in (SOURCE / "algebra").glob("*.py")
    }
    order = list(TopologicalSorter(imports).static_order())
    assert order.index("notation") < order.index("polynomials") < order.index("rational")


def test_each_test_folder_mirrors_a_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert [folder for folder in folders if not (SOURCE / folder / "__init__.py").is_file()] == []
