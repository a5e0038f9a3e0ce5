"""The command behind `./run docs`."""

import logging

import click
from mkdocs.commands.build import build
from mkdocs.commands.serve import serve
from mkdocs.config import load_config

from tools.docs import generated


@click.command("./run docs")
@click.argument("action", type=click.Choice(["build", "serve", "check"]), default="build")
@click.option("--port", type=click.IntRange(1, 65535), default=8000, help="The port of `serve`.")
def main(action: str, port: int) -> None:
    """Rewrite the generated reference, and build the site in build/site or serve it.

    `check` builds too, but rewrites nothing: it fails if a generated page is stale.
    """
    logging.basicConfig(format="%(levelname)s: %(message)s")
    if action != "check":
        generated.rewrite()
    elif stale := generated.stale_pages():
        raise click.ClickException(f"stale: {', '.join(stale)}. Run ./run docs, and commit them.")
    settings = str(generated.ROOT / "mkdocs.yml")
    if action == "serve":
        click.echo(f"Serving at http://127.0.0.1:{port}/ until Ctrl-C.")
        # A writer wants to see the page while a link still dangles.
        serve(settings, dev_addr=f"127.0.0.1:{port}", strict=False)
        return
    config = load_config(settings)
    build(config)
    click.echo(f"Open {config.site_dir}/index.html in a browser.")


if __name__ == "__main__":
    main(prog_name="./run docs")
