"""The record of unexpected errors, and of claims that a second method did not bear out."""

import time
import traceback
from pathlib import Path

from ecolab import locations
from ecolab.version import __version__

DISAGREEMENTS = "disagreements.log"
_LARGEST_LOG = 1_000_000


def _append(path: Path, text: str) -> bool:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        full = path.exists() and path.stat().st_size > _LARGEST_LOG
        with path.open("w" if full else "a", encoding="utf-8", errors="replace") as log:
            log.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')} EcoLab {__version__}\n{text}\n")
    except OSError:
        return False
    return True


def record(error: BaseException) -> str:
    """Logs the traceback, and returns a sentence for the user."""
    path = locations.settings_folder() / "errors.log"
    written = _append(path, "".join(traceback.format_exception(error)))
    where = f"The details are in {path}." if written else f"The log, {path}, could not be written."
    return f"EcoLab met an error of its own ({type(error).__name__}: {str(error)[:200]}). {where}"


def record_disagreement(claim: str, model_text: str, parameters: object) -> None:
    _append(locations.settings_folder() / DISAGREEMENTS, f"{claim}\n{model_text[:4000]}\n{str(parameters)[:2000]}\n")
