"""Writing a file so that it is whole or as it was."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path
from uuid import uuid4


def write_whole(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Write a file whole or not at all, and a device or a pipe in place. Raises `OSError`."""
    pieces = [content] if isinstance(content, bytes) else content
    if path.exists() and not path.is_file():
        with path.open("wb") as device:
            device.writelines(pieces)
        return
    target = path.resolve()
    draft = target.with_name(f".dmodbridge-{uuid4().hex}")
    try:
        with draft.open("wb") as stream:
            stream.writelines(pieces)
            stream.flush()
            # Some file systems tell of a full disk or quota only now.
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
