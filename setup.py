"""Compiles the kernel. TOURMARKET_DEBUG=1 builds it with bounds checks and assertions."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNEL = Path("tourmarket/kernel")
DEBUG = os.environ.get("TOURMARKET_DEBUG") == "1"
# Fused multiply-adds round differently, and equal seeds must give equal plans on every CPU.
FLAGS = [*(["-Og", "-g1"] if DEBUG else ["-O2", "-g0"]), "-ffp-contract=off", "-fno-math-errno", "-fno-wrapv"]
FLAGS += ["-fno-strict-aliasing", "-Wno-unused-function", "-Wno-discarded-qualifiers"]
# The rules of strips are inline functions, which leave out what a constant argument says that a kind lacks.
INLINED = [("CYTHON_INLINE", "inline __attribute__((always_inline))")]
UNROLLED = ["-O3", "-fno-tree-slp-vectorize"]  # or the times for each number of breaks stay in memory


def is_hot(source: Path) -> bool:
    hot = ("editing", "selling", "relinking", "buying", "confirming", "pairs", "swapping")
    return source.stem in hot and not DEBUG


extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=[str(KERNEL)],
        depends=[str(header) for header in KERNEL.rglob("*.h")],
        define_macros=[("TOURMARKET_DEBUG", str(int(DEBUG))), *(INLINED if is_hot(source) else ())],
        extra_compile_args=[*FLAGS, *(UNROLLED if is_hot(source) else ())],
    )
    for source in sorted(KERNEL.rglob("*.pyx"))
]

setup(
    ext_modules=cythonize(
        extensions,
        nthreads=os.cpu_count() if sys.platform == "linux" else 0,  # it forks
        build_dir="build/debug" if DEBUG else "build/release",
        compiler_directives={
            "language_level": 3,
            "boundscheck": DEBUG,
            "initializedcheck": DEBUG,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
