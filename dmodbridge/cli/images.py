"""`dmodbridge images`."""

from typing import Any

import click

from dmodbridge.cli.epilogs import epilog


@click.group()
def images() -> None:
    """The engines' container images, for --runner docker."""


@images.command(
    epilog=epilog(
        "images", "images build", "images build --bootstrap", "images build asir --openxm ~/OpenXM"
    )
)
@click.argument("engine", required=False)
@click.option(
    "--base",
    metavar="IMAGE|TAR",
    help="The base: an image, or a tar archive of its files.  "
    "[default: that of the last build, or debian:stable-slim]",
)
@click.option("--bootstrap", is_flag=True, help="Make the base with mmdebstrap, not a registry.")
@click.option("--mirror", metavar="URL", help="The Debian mirror for that.  [default: apt's own]")
@click.option("--openxm", metavar="DIR", help="Your OpenXM installation, to pack as Asir's image.")
def build(engine: str | None, **options: Any) -> None:
    """Build the image of ENGINE (singular, macaulay2 or asir), or of all of them."""
    from dmodbridge.api.images import build_images

    built = build_images(engine, log=lambda line: click.echo(line, err=True), **options)
    for name, identifier in built.items():
        click.echo(f"{name} {identifier}")
