"""A model as a program for another tool."""

from pathlib import Path

from ecolab.errors import EcolabError
from ecolab.files.scripts import for_python, for_r, for_xpp
from ecolab.files.text import write_atomically
from ecolab.model.model import Model, Point
from ecolab.model.system import Interval

_WRITERS = {".py": for_python.script, ".r": for_r.script, ".ode": for_xpp.script}


def write_script(model: Model, start: Point, until: float, view: tuple[Interval, ...], path: Path) -> list[str]:
    """Gives the reasons why the script may not show all that EcoLab does. They head the script too."""
    if not (writer := _WRITERS.get(path.suffix.lower())):
        raise EcolabError(f"Cannot tell what kind of script {path} should be. End its name in .py, .R or .ode.")
    text, cautions = writer(model, start, until, view)
    write_atomically(path, text.encode("ascii", "replace"))
    return cautions
