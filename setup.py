"""Builds the compiled core; everything else is declared in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("FAPCORE_SANITIZE") == "1"
BUILD = "build/checked" if CHECKED else "build"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]

if sys.platform == "win32":
    flags = ["/O2"]
elif CHECKED:
    flags = ["-O1", "-g", "-fno-omit-frame-pointer", "-fno-wrapv", *SANITIZERS]
else:
    # Without fused multiply-adds a seed gives the same plan on every processor.
    flags = ["-O3", "-g0", "-ffp-contract=off"]

# Cython writes its memoryview support once, into this module, instead of into every kernel.
SHARED = "fapcore._kernels._cyutility"
shared = Path(BUILD, "_cyutility.c")
shared.parent.mkdir(parents=True, exist_ok=True)

KERNELS = Path("fapcore", "_kernels")
headers = sorted(KERNELS.rglob("*.h"))
sources = {".".join(path.with_suffix("").parts): path for path in sorted(KERNELS.rglob("*.pyx"))}

extensions = [
    Extension(
        name,
        [source.as_posix()],
        include_dirs=sorted({header.parent.as_posix() for header in headers}),
        depends=[h.as_posix() for h in headers if h.parent in (KERNELS / "state", source.parent)],
        extra_compile_args=flags,
        extra_link_args=SANITIZERS if CHECKED else [],
    )
    for name, source in {SHARED: shared, **sources}.items()
]

modules = cythonize(
    extensions,
    include_path=["."],
    build_dir=BUILD,
    shared_utility_qualified_name=SHARED,
    compiler_directives={
        "language_level": 3,
        "boundscheck": CHECKED,
        "initializedcheck": CHECKED,
        "wraparound": False,
        "cdivision": True,
        "auto_pickle": False,
    },
)

setup(
    ext_modules=modules,
    options={"build": {"build_base": BUILD}, "build_ext": {"parallel": os.cpu_count()}},
)
