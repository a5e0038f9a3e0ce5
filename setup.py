"""Builds the compiled finite-field kernel. Everything else is in pyproject.toml."""

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNEL = Extension(
    "dmodbridge.modular._kernel",
    ["dmodbridge/modular/_kernel.pyx"],
    include_dirs=["dmodbridge/modular"],
    depends=["dmodbridge/modular/_field.h"],
    extra_compile_args=["-O3", "-g0"],
)

setup(ext_modules=cythonize([KERNEL], build_dir="build/cython"))
