"""The self-test's sums: one analysis of each kind, against its closed form. Each is given a folder for its files."""

import math
import re
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ecolab import api, locations
from ecolab.analysis import symbolic
from ecolab.analysis.demography.summary import Demography
from ecolab.analysis.summary import Analysis
from ecolab.document import edits
from ecolab.document.lab import Attempt
from ecolab.engine.compile import warm_up
from ecolab.errors import EcolabError
from ecolab.explain.reasoning.prose import svg_of
from ecolab.files import catalogue, gallery_index, opening
from ecolab.files.animation import write_gif, write_numbered_frames
from ecolab.labs import checking, judging
from ecolab.pages.builder import PageBuilder
from ecolab.pages.registry import PLANE, page_of, pages_of
from ecolab.pages.requests import Request

_LOGISTIC = "N' = r N (1 - N/K)\nr = 0.5, K = 10\nN(0) = 1"
_PREDATION = "N' = N (1 - N/K) - N P/(1 + N)\nP' = N P/(1 + N) - P/2\nK = 2\nN in [0, 5]\nP in [0, 4]"
_LAB = """format = 1
model = "N' = N (1 - N/8) - 1.5\\nN in [0, 9]"
[[lab.steps]]
title = "A quota"
text = "Where does the stock settle?"
task = "number"
answer = "stable(N)"
"""


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise EcolabError(otherwise)


def agree(what: str, found: ArrayLike, exact: ArrayLike, tolerance: float = 1e-6) -> str:
    found, exact = np.asarray(found), np.asarray(exact)
    error = np.max(np.abs(found / exact - 1)) if found.shape == exact.shape else math.inf
    require(error <= tolerance, f"{what}: found {found.tolist()}, not {exact.tolist()}")
    return f"{what}, to {error:.0e}"


def _logistic(time: ArrayLike, rate: float = 0.5, capacity: float = 10) -> np.ndarray:
    return capacity / (1 + (capacity - 1) * np.exp(-rate * np.asarray(time)))


def _analysis(text: str) -> Analysis:
    found = api.analyse(api.parse(text), nullclines="P'" in text)
    assert isinstance(found, Analysis)
    return found


def _demography(model: api.Model) -> Demography:
    found = api.analyse(model)
    assert isinstance(found, Demography)
    return found


def kernels(_folder: Path) -> str:
    warm_up.warm_up(lambda _done, _total: None)
    return warm_up.origin()


def shipped_files(_folder: Path) -> str:
    for name in [*catalogue.entries(), *catalogue.labs()]:
        opening.open_source(name)
    pages = list(locations.manual().glob("*.md"))
    require(catalogue.entries() and catalogue.labs() and pages, "the models, the labs or the manual are missing")
    first = [catalogue.entries()[name] for name in gallery_index.first_models()]
    pictures = (gallery_index.picture(entry, dark) for entry in first for dark in (False, True))
    require(all(path.is_file() for path in pictures), "the gallery's pictures are missing")
    return f"{len(catalogue.entries())} models and {len(catalogue.labs())} labs open; {len(pages)} manual pages"


def flow(_folder: Path) -> str:
    (orbit,) = api.simulate(api.parse(_LOGISTIC), until=10, every=1)
    stable = [each.at for each in _analysis(_PREDATION).equilibria if each.stability == "stable"]
    orbit_agrees = agree("the logistic curve", orbit.y[:, 0], _logistic(orbit.t))
    return f"{orbit_agrees}; {agree('coexistence at (1, 1)', stable, [[1, 1]])}"


def discrete_map(_folder: Path) -> str:
    cycles = _analysis("x(t+1) = r x (1 - x)\nr = 3.2\nx in [0, 1]").cycles or []
    exact = [[4 + 2 * 3.2 - 3.2**2]]
    return agree("the 2-cycle's multiplier 4 + 2r - r^2", [cycle.multipliers for cycle in cycles], exact)


def matrix(folder: Path) -> str:
    (path := folder / "matrix.csv").write_text("1,1\n1,0\n", "utf-8")
    return agree("growth at the golden ratio", _demography(api.load(path)).growth_rate, (1 + math.sqrt(5)) / 2)


def random_runs(_folder: Path) -> str:
    runs, alive = 2000, math.exp(-1)
    ends = [run.y[-1, 0] for run in api.simulate(api.parse("N -> N - 1 at N\nN(0) = 50"), until=1, every=1, runs=runs)]
    standard_error = math.sqrt((1 - alive) / (50 * alive * runs))  # relative, of a binomial mean
    return agree("the mean of a death process", np.mean(ends), 50 * alive, 5 * standard_error)


def sweep(_folder: Path) -> str:
    events = api.sweep(api.parse(_PREDATION), "K", 2, 3.5).events
    return agree("the Hopf point at K = 3", [event.value for event in events if event.type == "hopf"], [3])


def fit(folder: Path) -> str:
    rows = [f"{time},{_logistic(time, 0.8, 14)}" for time in range(12)]
    (path := folder / "counts.csv").write_text("\n".join(["t,N", *rows]), "utf-8")
    found = api.fit(api.parse(_LOGISTIC), path).parameters
    return agree("r and K from exact counts", [found["r"], found["K"]], [0.8, 14], 1e-4)


def lab(folder: Path) -> str:
    (path := folder / "quota.ecolab").write_text(_LAB, "utf-8")
    found = opening.open_path(path).document.lab
    assert found
    require(not (mistakes := checking.mistakes(found)), " ".join(mistakes))
    marks = [judging.judge(found.steps[0], Attempt(answer)).right for answer in ("6", "2")]
    require(marks == [True, False], f"the stable root 6 and the unstable root 2 were marked {marks}")
    return "the stable root is marked right, and the unstable one wrong"


def workbook(folder: Path) -> str:
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = "".join(
        f"<table:table-row>{cell.format(a)}{cell.format(b)}</table:table-row>" for a, b in ((0, 8), (0.5, 0))
    )
    with zipfile.ZipFile(path := folder / "matrix.ods", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<table:table table:name="Matrix">{rows}</table:table>')
    return agree("growth at sqrt(8 * 0.5)", _demography(api.load(path)).growth_rate, 2)


def xppaut_file(folder: Path) -> str:
    (path := folder / "decay.ode").write_text("x'=-k*x\npar k=0.5\ninit x=3\ndone\n", "utf-8")
    return agree("exponential decay", api.simulate(api.load(path), until=2)[0].y[-1, 0], 3 / math.e)


def pages(_folder: Path) -> str:
    """Some load a part of scipy that nothing else does, and a bundle holds only the parts in use."""
    count = 0
    for name in ("pure-death", "competition", "leslie", "logistic-map", "community"):
        document = opening.open_source(name).document
        for page in pages_of(document):
            turned = edits.set_display(document, page=page)
            if page_of(turned) is not PLANE:
                content = PageBuilder().build(Request(turned), page=page_of(turned))
                require(content.rows or content.algebra, f"the page '{page}' of {name} is empty. {content.error}")
                count += 1
    return f"{count} pages of five kinds of model have their plots"


def typesetting(_folder: Path) -> str:
    def size(latex: str) -> list[float]:
        box = re.search(rb'viewBox="([^"]+)"', drawing := svg_of(latex))
        require(box and b"<path" in drawing, f"{latex} could not be set")
        assert box
        return [float(side) for side in box[1].split()[2:]]

    require(size(r"\frac{\alpha N}{K}")[1] > 1.5 * size("N")[1], "a fraction is no taller than a letter")
    return "a fraction stands taller than a letter"


def animation(folder: Path) -> str:
    from PIL import Image

    frames = [np.full((8, 8, 3), shade, np.uint8) for shade in (40, 200)]
    write_gif(frames, folder / "run.gif")
    write_numbered_frames(frames, folder / "run")
    with Image.open(folder / "run.gif") as gif, Image.open(folder / "run" / "frame-1.png") as png:
        gif.seek(1)
        same = all(np.array_equal(np.array(image.convert("RGB")), frames[1]) for image in (gif, png))
    require(same, "an animation did not read back as it was written")
    return "a GIF and numbered frames read back as they were written"


def formulas(_folder: Path) -> str:
    try:
        found = api.derive(api.parse(_LOGISTIC))
        conserved = _analysis("N' = N - N P\nP' = N P - P\nN in [0, 4]\nP in [0, 4]").conserved
    except symbolic.TooHard:
        raise EcolabError("the helper process gave no answer") from None
    finally:
        symbolic.stop()
    points = [each.at for each in found.equilibria or ()]
    require(points == [["0"], ["K"]], f"the logistic equilibria came out as {points}, not 0 and K")
    require(found.solution and found.scaled, "the logistic equation was not solved and scaled")
    require(conserved, "Lotka-Volterra's conserved quantity was not found")
    return f"the helper process finds N = K, and that {conserved} is conserved"


CHECKS: dict[str, Callable[[Path], str]] = {
    "kernels": kernels,
    "shipped files": shipped_files,
    "flow": flow,
    "map": discrete_map,
    "matrix": matrix,
    "random runs": random_runs,
    "sweep": sweep,
    "fit": fit,
    "lab": lab,
    "workbook": workbook,
    ".ode": xppaut_file,
    "pages": pages,
    "typesetting": typesetting,
    "animation": animation,
    "formulas": formulas,
}
