"""EcoLab: a laboratory for population dynamics.

The names in `__all__` are the public interface. Every submodule is internal and may change.
"""

from typing import TYPE_CHECKING, Any

from ecolab.errors import EcolabError, ModelError
from ecolab.version import __version__

if TYPE_CHECKING:
    from ecolab.api import Model, analyse, catalogue, derive, fit, load, parse, render, simulate, sweep

__all__ = [
    "EcolabError",
    "Model",
    "ModelError",
    "__version__",
    "analyse",
    "catalogue",
    "derive",
    "fit",
    "load",
    "parse",
    "render",
    "simulate",
    "sweep",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line starts quickly and set-up runs before numpy is installed.
    if name not in __all__:
        raise AttributeError(f"module 'ecolab' has no attribute {name!r}")
    from ecolab import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
