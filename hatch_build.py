"""Compiles the solver's kernels into a shared library whenever the project is installed or a wheel is built.

Run it directly to recompile a checkout's kernels in place.
"""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

KERNELS = Path(__file__).parent / "shared" / "heatplan" / "solver" / "kernels"
LIBRARY = KERNELS / ("kernels.dll" if sys.platform == "win32" else "libkernels.so")
FLAGS = ["-std=c++17", "-O3", "-shared", "-fPIC", "-fvisibility=hidden", "-fno-math-errno", "-fno-trapping-math"]


def system_compiler() -> list[str] | None:
    if chosen := os.environ.get("CXX"):
        return shlex.split(chosen)
    return next(([path] for name in ("c++", "g++", "clang++") if (path := shutil.which(name))), None)


def compile_kernels() -> None:
    # Zig would tune to this very processor, and the wheel may run on another.
    compiler = system_compiler() or [sys.executable, "-m", "ziglang", "c++", "-mcpu=baseline", "-w", "-s"]
    sources = sorted(str(source) for source in KERNELS.rglob("*.cpp"))
    # Replacing the file in one step leaves running solvers their old copy.
    with tempfile.TemporaryDirectory(dir=KERNELS) as folder:
        built = Path(folder) / LIBRARY.name
        subprocess.run([*compiler, *FLAGS, *sources, "-o", str(built)], check=True)
        built.replace(LIBRARY)


class KernelBuildHook(BuildHookInterface):
    def dependencies(self) -> list[str]:
        """Where the machine has no C++ compiler, the build fetches one as a Python package."""
        return [] if system_compiler() else ["ziglang>=0.14"]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        compile_kernels()
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["tag"] = f"py3-none-{platform}"  # loaded by ctypes, so it suits every Python 3
        build_data["pure_python"] = False
        build_data["artifacts"].append(LIBRARY.name)


if __name__ == "__main__":
    compile_kernels()
