"""Pictures, through matplotlib from the extra `[plot]`."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

from dmodbridge.errors import InputError
from dmodbridge.storage import write_whole


def require_picture_format(path: str | os.PathLike[str]) -> None:
    """Refuse a picture that cannot be made, before the work for it is done."""
    try:
        from matplotlib.backend_bases import FigureCanvasBase
    except ImportError:
        raise InputError("--plot needs matplotlib; install dmodbridge with [plot]") from None
    if Path(path).suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise InputError(f"--plot: {path} must end in .png, .pdf, .svg or another picture format")


@contextmanager
def figure(
    path: str | os.PathLike[str], size: tuple[float, float] = (6.0, 6.0), rows: int = 1
) -> Iterator[Any]:
    """Axes to draw on (a list of them, for several rows), saved to `path` at the end."""
    require_picture_format(path)
    # A bare Figure needs no display and leaves a notebook's pyplot state alone.
    from matplotlib.figure import Figure

    picture = Figure(figsize=size, layout="constrained")
    yield picture.subplots(rows, sharex=True)
    try:
        picture.savefig(drawn := BytesIO(), format=Path(path).suffix[1:].lower(), dpi=150)
        write_whole(Path(path), drawn.getvalue())
    except (OSError, RuntimeError) as error:  # Some formats need a program, such as LaTeX.
        raise InputError(
            f"cannot write {path}: {getattr(error, 'strerror', None) or error}"
        ) from None
