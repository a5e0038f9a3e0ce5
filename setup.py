"""Finds the packages and builds the compiled kernels. Everything else is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

# These folders lie beside the package in a checkout, and inside it once installed.
RESOURCES = {"dmodbridge._backends": "backends", "dmodbridge._docker": "docker"}
# The kernels need -O3 whatever Python was built with, but a build for debugging may say otherwise.
OPTIMISE = [] if "-O0" in os.environ.get("CFLAGS", "").split() else ["-O3"]
HEADERS = list(Path("dmodbridge/modular").glob("*.h"))
# Arithmetic in doubles is exact only if the compiler fuses no steps of its own accord.
KERNELS = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=[str(source.parent), "dmodbridge/modular"],
        depends=list(
            map(str, {*source.parent.glob("*.h"), *Path("dmodbridge/modular").glob("*.h")})
        ),
        extra_compile_args=[*OPTIMISE, "-g0", "-ffp-contract=off"],
    )
    for source in sorted(Path("dmodbridge").rglob("*.pyx"))
]

setup(
    packages=[*find_packages(include=["dmodbridge*"]), *RESOURCES],
    package_dir=RESOURCES,
    ext_modules=cythonize(KERNELS, build_dir="build/cython"),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
