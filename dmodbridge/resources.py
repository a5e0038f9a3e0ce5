"""Where the drivers and Dockerfiles are, in a wheel and in a checkout."""

from pathlib import Path


def resource_folder(name: str) -> Path:
    """The folder `backends` or `docker`."""
    package = Path(__file__).resolve().parent
    installed = package / f"_{name}"
    return installed if installed.is_dir() else package.parent / name
