"""A short run of the monkey. The endurance benchmark is the long one."""

import pytest
from PySide6.QtWidgets import QApplication

from benchmarks.monkey import Monkey

KINDS = {
    "flows": ("competition", "logistic", "food-chain", "fitting-example"),
    "others": ("ricker", "many-ages", "birth-death", "lab-phase-plane"),
}


@pytest.mark.parametrize("models", KINDS.values(), ids=KINDS)
def test_random_use_meets_no_error_and_leaves_no_dialog(student, tmp_path, models):
    monkey = Monkey(student.window, 0, tmp_path)
    for model in models:
        monkey.run(model, 20)
    student.errors.clear()  # refusals are the right answer to much of what it does
    assert not monkey.faults, monkey.faults[0]
    assert len(monkey.history) >= 21 * len(models)
    assert not QApplication.activeModalWidget()


def test_plots_of_the_last_model_cannot_edit_the_next(student):
    place = student.place((2, 1))
    student.window.files.open_model("ricker")
    before = student.document
    student.window.stage.views.fit.trigger()  # no event has been handled, so the old scene is still there
    student.window.stage.orbits.fill.trigger()
    assert student.controller.outdated
    assert student.document is before
    assert student.content.model.kind == "map"
    student.click((student.window, place))
    assert student.document is not before
