"""The slower results about a phase plane, each asked for with the key of all that it depends on."""

from typing import NamedTuple

from ecolab.pages.context import PageContext
from ecolab.pages.plane.attractors import Attractors, find_attractors
from ecolab.pages.plane.overlays import Overlay, conserved_overlay, lyapunov_overlay
from ecolab.pages.plane.scene import Scene
from ecolab.pages.registry import LEVELS
from ecolab.pages.studies import Study


class Findings(NamedTuple):
    """None is for what is not ready, or not wanted yet."""

    attractors: Attractors | None
    conserved: Overlay | None
    lyapunov: Overlay | None


def findings_of(context: PageContext, scene: Scene) -> Findings:
    document, display, chosen = scene.document, scene.document.display, scene.chosen_equilibrium
    orbit = None
    if scene.chosen_orbit is not None:
        orbit = scene.chosen_orbit, scene.model.starts[scene.chosen_orbit], scene.model.interventions, display.backward
    candidate = chosen and chosen.at.tobytes(), display.lyapunov, document.candidate
    attractors = Study("attractors", scene.key, lambda checkpoint: find_attractors(scene, checkpoint), numerical=True)
    # H and V are wanted at once if the plane shows them, and otherwise only for their tabs.
    conserved = Study(
        "conserved", (scene.key, orbit), lambda _: conserved_overlay(scene), "" if LEVELS.of(document) else "Ecology"
    )
    lyapunov = Study(
        "lyapunov",
        (scene.key, orbit, candidate),
        lambda _: lyapunov_overlay(scene),
        "Lyapunov" if display.lyapunov == "none" else "",
    )
    return Findings(*map(context.answer_to, (attractors, conserved, lyapunov)))
