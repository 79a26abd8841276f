"""The slower results about a scene. Each is kept with the key of what it is true of, and handed out only for that."""

import contextlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from ecolab.analysis import symbolic
from ecolab.pages.registry import (
    LEVELS,
)
from ecolab.workspace.pages import Page
from ecolab.workspace.scene import Scene
from ecolab.workspace.steps import worked_steps
from ecolab.workspace.survey import Survey, survey
from ecolab.workspace.workbench import Overlay, conserved_overlay, lyapunov_overlay
from ecolab.workspace.worker import Overtaken, Worker

Checkpoint = Callable[[], None]
Study = tuple[Scene, tuple[str, ...]]


@dataclass(frozen=True)
class Findings:
    """None is for what has not been asked for, or is not ready."""

    survey: Survey | None = None
    steps: Page | None = None
    conserved: Overlay | None = None
    lyapunov: Overlay | None = None


_STUDIES: dict[str, Callable[[Scene, Checkpoint], Any]] = {
    "survey": survey,
    "steps": worked_steps,
    "conserved": lambda scene, _: conserved_overlay(scene),
    "lyapunov": lambda scene, _: lyapunov_overlay(scene),
}


def _key(name: str, scene: Scene) -> Hashable:
    document, chosen = scene.document, scene.chosen_equilibrium
    place = chosen and chosen.at.tobytes()
    orbit = (
        None
        if scene.chosen_orbit is None
        else (scene.chosen_orbit, scene.model.starts[scene.chosen_orbit], scene.model.interventions)
    )
    extras = {
        "survey": None,
        "steps": place,
        "conserved": (orbit, document.display.backward),
        "lyapunov": (place, orbit, document.display.backward, document.display.lyapunov, document.candidate),
    }
    return scene.key, extras[name]


def _drawn(scene: Scene) -> set[str]:
    """Those that the portrait itself shows."""
    display = scene.document.display
    return {"survey", *["conserved"] * LEVELS.of(scene.document), *["lyapunov"] * (display.lyapunov != "none")}


def all_findings(scene: Scene) -> Findings:
    """What a figure needs, computed here and now."""
    return Findings(**{name: _STUDIES[name](scene, lambda: None) for name in _drawn(scene)})


class Researcher:
    """The survey has a thread to itself, so that slow algebra never holds up a cycle or a basin."""

    def __init__(self, announce: Callable[[], None], fail: Callable[[Exception], None]) -> None:
        self._announce = announce
        self._results: dict[str, tuple[Hashable, Any]] = {}
        self._present: Scene | None = None
        self._workers = [Worker(self._work, lambda _: None, fail, patience=60) for _ in range(2)]

    @property
    def busy(self) -> bool:
        return any(worker.busy for worker in self._workers)

    def about(self, scene: Scene) -> Findings:
        return Findings(
            **{name: found for name, (key, found) in list(self._results.items()) if key == _key(name, scene)}
        )

    def leave(self, scene: Scene) -> None:
        """Work that is not true of this newer scene stops at its next checkpoint."""
        self._present = scene

    def study(self, scene: Scene, pages: frozenset[str]) -> None:
        self._workers[0].ask((scene, ("survey",)))
        self._workers[1].ask((scene, tuple(sorted((_drawn(scene) | pages) - {"survey"}))))

    def stop(self) -> None:
        self._present = None
        symbolic.stop()
        for worker in self._workers:
            worker.stop()

    def _work(self, study: Study, _checkpoint: Checkpoint) -> None:
        scene, names = study
        for name in names:
            if self._results.get(name, (None,))[0] != _key(name, scene):
                with contextlib.suppress(Overtaken):
                    self._work_on(name, scene)

    def _work_on(self, name: str, scene: Scene) -> None:
        key = _key(name, scene)

        def checkpoint() -> None:
            present = self._present
            if not present or _key(name, present) != key:
                raise Overtaken

        checkpoint()
        if name == "steps" and not symbolic.has_seen(scene.model):  # the numbers need not wait for the formulas
            self._results[name] = key, worked_steps(scene, checkpoint, with_formulas=False)
            self._announce()
        try:
            found = _STUDIES[name](scene, checkpoint)
        except Overtaken:
            self._results.pop(name, None)
            raise
        self._results[name] = key, found
        if self._present:
            self._announce()
