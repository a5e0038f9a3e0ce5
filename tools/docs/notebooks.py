"""A notebook as a page, with the outputs that are stored in it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat

from tools.docs.markup import fenced


def as_markdown(path: Path) -> str:
    blocks = []
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "code":
            blocks += [fenced("python", cell.source), *_outputs(cell)]
        else:
            blocks.append(cell.source)
    return "\n\n".join([*blocks, f"To run this page in Jupyter, open [{path.name}]({path.name})."])


def _outputs(cell: Any) -> Iterator[str]:
    for output in cell.outputs:
        data = output.get("data", {})
        if "text/latex" in data:
            yield f"$${' '.join(data['text/latex'].strip().strip('$').split())}$$"
        elif "image/png" in data:
            yield f"![A plot](data:image/png;base64,{''.join(data['image/png'].split())})"
        elif text := data.get("text/plain", output.get("text")):
            yield fenced("text", text)
