"""How soon the Algebra page answers, and how long a whole derivation takes for each model of the catalogue."""

import time

import numpy as np

import ecolab
from benchmarks import report
from benchmarks.windows import opened_window, pause, wait_until
from ecolab.analysis import symbolic
from ecolab.document import edits
from ecolab.files import catalogue, opening
from ecolab.ui.shell.window import Window


def _first_answer(window: Window, name: str, afresh: bool) -> float:
    """From the click on the tab to the first typeset answer. `afresh`, the helper process must start first."""
    window.controller.session.open(opening.open_source(name))
    wait_until(lambda: window.controller.at_rest)
    symbolic.stop() if afresh else pause(100)
    began = time.perf_counter()
    window.controller.edit("turn the page", lambda document: edits.set_display(document, page="algebra"))
    wait_until(lambda: window.stage.algebra and any(card.has_answers for card in window.stage.algebra.cards))
    seconds = time.perf_counter() - began
    wait_until(lambda: window.controller.at_rest and not getattr(window.controller.content, "studies", None))
    return seconds


def measure() -> None:
    names = [name for name in catalogue.entries() if name not in catalogue.labs()]
    shown = [name for name in names if name != "many-ages"]  # which has no answer in letters
    with opened_window(opening.open_source("logistic")) as window:
        for afresh, what in ((True, "as the helper starts"), (False, "with the helper running")):
            own = shown[2::12] if afresh else [name for name in shown if name not in shown[2::12]]
            seconds = {name: _first_answer(window, name, afresh) for name in own}
            late = ", ".join(f"{name} {time:.1f}" for name, time in seconds.items() if time > 1) or "none"
            figures = f"median {np.median(list(seconds.values())):.2f} s; over 1 s: {late}"
            report(f"First answer, {what}", figures, "1 s", max(seconds.values()) <= 1)
    whole = {}
    for name in names:
        model, began = ecolab.load(name), time.perf_counter()
        ecolab.derive(ecolab.parse(f"{model.text}\n# so that nothing is at hand"))
        whole[name] = time.perf_counter() - began
    slowest = max(whole, key=whole.__getitem__)
    figures = f"median {np.median(list(whole.values())):.2f} s, {slowest} {whole[slowest]:.1f} s"
    report(f"A whole derivation, for {len(names)} models", figures, "10 s", whole[slowest] <= 10)
