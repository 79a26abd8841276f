"""How soon the Algebra page answers, and how long a whole derivation takes for each model of the catalogue."""

import time

import numpy as np

import ecolab
from benchmarks import report
from benchmarks.windows import opened_window, pause, wait_until
from ecolab.analysis import symbolic
from ecolab.document import edits
from ecolab.files import catalogue, opening


def _first_answers(names: list[str], afresh: bool) -> list[float]:
    """From the click on the tab to the first typeset answer. `afresh`, the helper process must start first."""
    seconds = []
    with opened_window(opening.open_source("logistic")) as window:
        for name in names:
            window.files.may_discard = lambda: True  # type: ignore[method-assign]
            window.files.open_model(name)
            wait_until(lambda: window.controller.at_rest)
            symbolic.stop() if afresh else pause(100)
            began = time.perf_counter()
            window.controller.edit("turn the page", lambda document: edits.set_display(document, page="algebra"))
            wait_until(lambda: window.stage.algebra and any(card.has_answers for card in window.stage.algebra.cards))
            seconds.append(time.perf_counter() - began)
    return seconds


def measure() -> None:
    names = [name for name in catalogue.entries() if name not in catalogue.labs()]
    shown = [name for name in names if name != "many-ages"]  # which has no answer in letters
    for what, seconds in (
        ("First answer, as the helper starts", _first_answers(shown[2::12], afresh=True)),
        ("First answer, with the helper running", _first_answers([n for n in shown if n not in shown[2::12]], False)),
    ):
        report(what, f"median {np.median(seconds):.2f} s, slowest {max(seconds):.2f} s", "1 s", max(seconds) <= 1)
    whole = {}
    for name in names:
        model, began = ecolab.load(name), time.perf_counter()
        ecolab.derive(ecolab.parse(f"{model.text}\n# so that nothing is at hand"))
        whole[name] = time.perf_counter() - began
    slowest = max(whole, key=whole.__getitem__)
    figures = f"median {np.median(list(whole.values())):.2f} s, {slowest} {whole[slowest]:.1f} s"
    report(f"A whole derivation, for {len(names)} models", figures, "10 s", whole[slowest] <= 10)
