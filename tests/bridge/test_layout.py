"""The source keeps to the layout in docs/architecture.md, and the wheel lists every package."""

import ast
import re
import tomllib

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


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {".".join(p.parent.relative_to(ROOT).parts) for p in SOURCE.rglob("__init__.py")}
    assert found == set(listed) - {"dmodbridge._backends", "dmodbridge._docker"}
