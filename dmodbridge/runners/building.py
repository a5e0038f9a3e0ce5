"""Building the engines' images."""

import re
import tarfile
import warnings
from collections.abc import Callable
from pathlib import Path

from docker.auth import get_config_header, resolve_repository_name
from docker.errors import APIError, DockerException, NotFound

from dmodbridge.errors import EngineError, EngineFailedError, EngineUnavailableError
from dmodbridge.resources import resource_folder
from dmodbridge.runners import packing
from dmodbridge.runners.container import find_image
from dmodbridge.runners.daemon import connect, docker_errors, image_name
from dmodbridge.runners.program import Program
from dmodbridge.runners.session import Deadline, Session

DEFAULT_BASE = "debian:stable-slim"
OWN_BASE = "dmodbridge-base"
_BASE_LABEL = "dmodbridge.base"
# Podman uses Go's names, and wheels the kernel's.
_ARCHITECTURES = {"amd64": "x86_64", "arm64": "aarch64"}
_LONGEST_SILENCE_SECONDS = 3600

BuildLog = Callable[[str], None]


def daemon_architecture() -> str:
    """The daemon's architecture, such as x86_64. It may run on another machine than ours."""
    with docker_errors():
        name = str(connect().info()["Architecture"])
    return _ARCHITECTURES.get(name, name)


def usual_base(report: BuildLog) -> str:
    """The base of the newest image of ours, else one that Docker has, else the default."""
    with docker_errors():
        ours = connect().images(filters={"label": _BASE_LABEL})
    named = [image for image in ours if "dmodbridge-" in "".join(image["RepoTags"] or ())]
    newest = sorted(named, key=lambda image: image["Created"])[-1:]
    earlier = [image["Labels"][_BASE_LABEL] for image in newest]
    base = next(filter(_identifier, [*earlier, DEFAULT_BASE, f"{OWN_BASE}:latest"]), DEFAULT_BASE)
    if base != DEFAULT_BASE:
        report(f"using {base} of an earlier build; --base names another")
    return base


def _identifier(name: str) -> str | None:
    with docker_errors():
        try:
            return str(connect().inspect_image(name)["Id"])
        except NotFound:
            return None


def import_base(archive: Path, report: BuildLog) -> str:
    """Make an image of a tar archive of a root file system, and return its name."""
    report(f"importing the base as {OWN_BASE}")
    with docker_errors():
        client = connect()
        outcome = client.import_image(str(archive), repository=OWN_BASE, tag="latest")
    if '"error"' in outcome:
        raise EngineFailedError(f"Docker cannot import {archive} as a base: {outcome.strip()}")
    return f"{OWN_BASE}:latest"


def fetch_base(name: str, report: BuildLog) -> None:
    """Pull the base image, unless Docker has it already."""
    if _identifier(name):
        return
    report(f"pulling {name}")
    with docker_errors():
        client, login = connect(), None
        try:
            with warnings.catch_warnings(action="ignore"):
                get_config_header(client, resolve_repository_name(name)[0])
        except DockerException as error:
            report(f"going on without a login, since Docker's stored ones cannot be read: {error}")
            login = dict[str, str]()
        try:
            events = client.pull(name, stream=True, decode=True, auth_config=login)
            cause = next((event["error"] for event in events if "error" in event), None)
        except APIError as error:
            cause = error.explanation or error
    if cause:
        raise EngineUnavailableError(
            f"Cannot pull the base image {name}: {cause}. Where no registry can be reached, use "
            "--bootstrap, or name an image or a tar archive that you have with --base."
        )


def build_image(
    program: Program, base: str, openxm: Path | None, scratch: Path, report: BuildLog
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


def _build(archive: Path, base: str, report: BuildLog) -> str:
    identifier = ""
    with archive.open("rb") as context, docker_errors():
        for event in connect().build(
            fileobj=context,
            custom_context=True,
            # Podman would look for a short name in registries.
            buildargs={"BASE": _identifier(base)},
            labels={_BASE_LABEL: base},
            network_mode="none",
            rm=True,
            forcerm=True,
            decode=True,
            use_config_proxy=False,
            timeout=_LONGEST_SILENCE_SECONDS,
        ):
            if "error" in event:
                raise EngineFailedError(f"Docker could not build the image: {event['error']}")
            said = event.get("stream", "")
            if said.lower().startswith("step "):
                report(" ".join(said.split())[:70])
            if found := re.match("Successfully built ([0-9a-f]+)", said):
                identifier = identifier or found[1]
            identifier = event.get("aux", {}).get("ID", identifier)
    if not (whole := identifier and _identifier(identifier)):
        raise EngineFailedError("Docker's build ended without an image.")
    return whole


def _try_out(program: Program, identifier: str, base: str) -> str:
    session = Session(program, find_image(program, identifier).new_host())
    try:
        session.start(Deadline(None))
    except EngineError as error:
        if isinstance(error.__cause__, APIError):  # The engine never got to run.
            raise
        raise EngineFailedError(
            f"{program.title} does not run on the base {base}, which needs a GNU C library at "
            f"least as new as the one that the engine was built for. {error}"
        ) from error
    finally:
        session.close()
    return session.version
