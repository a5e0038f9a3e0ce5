"""`dmodbridge install-engines`."""

import click

from dmodbridge.cli.epilogs import epilog


@click.command("install-engines", epilog=epilog("install-engines", "install-engines"))
@click.argument("engine", required=False)
def install(engine: str | None) -> None:
    """Download the programs of ENGINE (singular or macaulay2), or of both."""
    from dmodbridge.api.engines import install_engines

    folders = install_engines(engine, log=lambda line: click.echo(line, err=True))
    for name, folder in folders.items():
        click.echo(f"{name} {folder}")
