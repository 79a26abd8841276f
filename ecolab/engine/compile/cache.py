"""Where compiled kernels are kept between runs, and which processor they are compiled for.

A bundle ships them ready for a baseline processor. Anything compiled later goes to the user's own folder.
"""

import hashlib
import platform
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numba
from llvmlite import binding

from ecolab import locations

_ENGINE = Path(__file__).resolve().parents[1]
SHIPPED = _ENGINE / "compiled"  # only a bundle has it

# The whole of the level, with the two below it, by LLVM's names.
_X86_64_V3 = (
    *("cmov", "cx8", "fxsr", "mmx", "sse", "sse2"),
    *("crc32", "cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3"),
    *("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"),
)


class Baseline(NamedTuple):
    name: str
    features: str  # as numba takes them
    needs: tuple[str, ...] = ()  # what not every processor of the family has


def baseline() -> Baseline | None:
    """The processor that a bundle for this kind of machine is compiled for."""
    machine = platform.machine().lower()
    if machine in ("x86_64", "amd64"):
        return Baseline("x86-64-v3", ",".join(f"+{feature}" for feature in _X86_64_V3), _X86_64_V3)
    if machine in ("arm64", "aarch64"):
        return Baseline("apple-m1" if sys.platform == "darwin" else "generic", "+neon")
    return None


def host_features() -> set[str]:
    """LLVM counts AVX only if the operating system supports it too."""
    try:
        return {feature for feature, present in binding.get_host_cpu_features().items() if present}
    except RuntimeError:
        return set()


@cache
def fingerprint() -> str:
    """Changes with any kernel, because numba's own check misses a change to a callee in another file."""
    digest = hashlib.sha256(f"{sys.version} {numba.__version__}".encode())
    others = _ENGINE / "compile" / "machine_code.py", _ENGINE.parent / "model" / "graph" / "expression.py"
    for path in [*sorted((_ENGINE / "kernels").glob("*.py")), *others]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def folder_name(processor: str, features: str) -> str:
    """One folder for each processor, since a home folder may follow its user round unlike machines."""
    return f"kernels-{fingerprint()}-{hashlib.sha256(f'{processor} {features}'.encode()).hexdigest()[:8]}"


@cache
def shipped_folder() -> Path | None:
    """The ready kernels, if there are some and this processor can run them. numba is then set to match.

    Call it before any function is decorated: numba settles on its processor then, and keys its cache by it.
    """
    target, config = baseline(), numba.config
    if not target or config.CPU_NAME is not None or config.CPU_FEATURES is not None:  # the user has chosen one
        return None
    path = SHIPPED / folder_name(target.name, target.features)
    if not path.is_dir() or not host_features().issuperset(target.needs):
        return None
    if "avx" in target.needs and not config.ENABLE_AVX:
        return None
    config.CPU_NAME, config.CPU_FEATURES = target.name, target.features
    return path


def processor() -> str:
    return str(numba.config.CPU_NAME or binding.get_host_cpu_name())


@cache
def folder() -> Path | None:
    """The user's own. None when no folder can be written; kernels are then compiled on each run."""
    features = numba.config.CPU_FEATURES
    if features is None:
        features = f"{sorted(host_features())} {bool(numba.config.ENABLE_AVX)}"
    return locations.writable(locations.cache_folder() / folder_name(processor(), features))


class Locator:
    """Tells numba where a kernel's machine code is, wherever the package is installed or bundled."""

    def __init__(self, function: Callable[..., object]) -> None:
        self._line = function.__code__.co_firstlineno

    @classmethod
    def from_function(cls, function: Callable[..., object], _file: str) -> "Locator":
        return cls(function)

    def ensure_cache_path(self) -> None:
        Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(folder())

    def get_source_stamp(self) -> str:
        return fingerprint()

    def get_disambiguator(self) -> str:
        return str(self._line)


class ShippedLocator(Locator):
    def ensure_cache_path(self) -> None:
        """numba calls this before it writes, which it does only if the shipped copy was of no use."""
        raise OSError("The shipped kernels are never written to.")

    def get_cache_path(self) -> str:
        return str(shipped_folder())
