"""Building the engines' images."""

import tarfile
from collections.abc import Callable
from pathlib import Path

from docker.errors import APIError, NotFound

from dmodbridge.errors import EngineError, EngineFailedError, EngineUnavailableError
from dmodbridge.resources import resource_folder
from dmodbridge.runners import packing
from dmodbridge.runners.container import find_image
from dmodbridge.runners.daemon import connect, docker_errors, image_name
from dmodbridge.runners.program import Program
from dmodbridge.runners.session import Deadline, Session

OWN_BASE = "dmodbridge-base"
_LONGEST_SILENCE_SECONDS = 3600

Report = Callable[[str], None]


def daemon_architecture() -> str:
    """Such as x86_64. It is the daemon's that counts, which may run on another machine."""
    with docker_errors():
        return str(connect().info()["Architecture"])


def import_base(archive: Path, report: Report) -> str:
    """Make an image of a tar archive of a root file system, and return its name."""
    report(f"importing the base as {OWN_BASE}")
    with docker_errors():
        client = connect()
        outcome = client.import_image(str(archive), repository=OWN_BASE, tag="latest")
    if '"error"' in outcome:
        raise EngineFailedError(f"Docker cannot import {archive} as a base: {outcome.strip()}")
    return f"{OWN_BASE}:latest"


def fetch_base(name: str, report: Report) -> None:
    """Pull the base image, unless Docker has it already."""
    with docker_errors():
        client = connect()
        try:
            client.inspect_image(name)
            return
        except NotFound:
            report(f"pulling {name}")
        try:
            events = client.pull(name, stream=True, decode=True)
            cause = next((event["error"] for event in events if "error" in event), None)
        except APIError as error:
            cause = error.explanation or error
    if cause:
        raise EngineUnavailableError(
            f"Cannot pull the base image {name}: {cause}. Where no registry can be reached, use "
            "--bootstrap, or name an image or a tar archive that you have with --base."
        )


def build_image(
    program: Program, base: str, openxm: Path | None, scratch: Path, report: Report
) -> str:
    """Build an image and return its id. It gets its name only once its engine has answered."""
    recipe = resource_folder("docker") / program.name
    archive = scratch / "context.tar"
    with tarfile.open(archive, "w") as context:
        for path in sorted(recipe.iterdir()):
            packing.add_file(context, path.name, path)
        if openxm:
            report(f"packing {openxm}")
            report((recipe / "NOTICE").read_text().strip())
            packing.add_openxm(context, openxm)
        else:
            report("downloading the pinned wheel and checking its hash")
            wheel = packing.download_wheel(
                recipe / "requirements.txt", daemon_architecture(), scratch
            )
            report(f"unpacking {wheel.name}")
            packing.add_wheel(context, wheel)
    identifier = _build(archive, base, report)
    version = _try_out(program, identifier, base)
    with docker_errors():
        repository, tag = image_name(program).split(":")
        connect().tag(identifier, repository, tag, force=True)
    report(f"built {image_name(program)}, in which {program.title} {version} answers")
    return identifier


def _build(archive: Path, base: str, report: Report) -> str:
    identifier = ""
    with archive.open("rb") as context, docker_errors():
        for event in connect().build(
            fileobj=context,
            custom_context=True,
            buildargs={"BASE": base},
            network_mode="none",
            rm=True,
            forcerm=True,
            decode=True,
            use_config_proxy=False,
            timeout=_LONGEST_SILENCE_SECONDS,
        ):
            if "error" in event:
                raise EngineFailedError(f"Docker could not build the image: {event['error']}")
            if event.get("stream", "").startswith("Step "):
                report(" ".join(event["stream"].split())[:70])
            identifier = event.get("aux", {}).get("ID", identifier)
    if not identifier:
        raise EngineFailedError("Docker's build ended without an image.")
    return identifier


def _try_out(program: Program, identifier: str, base: str) -> str:
    session = Session(program, find_image(program, identifier).new_host())
    try:
        session.start(Deadline(None))
    except EngineError as error:
        raise EngineFailedError(
            f"{program.title} does not run on the base {base}, which needs a GNU C library at "
            f"least as new as the one that the engine was built for. {error}"
        ) from error
    finally:
        session.close()
    return session.version
