"""Every lab, played to its end in the real window. The right answers were worked out by hand, or with scipy."""

import math
import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication, QDialogButtonBox
from scipy.integrate import solve_ivp

from ecolab.document import format, lab_progress
from ecolab.document.lab import TASKS, Answer, Attempt, Work
from ecolab.files import catalogue, opening
from ecolab.labs import authoring, checking, course
from ecolab.pages.registry import NULLCLINES
from ecolab.plot.marks import Curve, Label
from ecolab.ui.labs import report
from ecolab.ui.labs.step_dialog import StepDialog
from ecolab.ui.panels import chart_panel


def orbit(rates, start, until):
    return solve_ivp(lambda _, s: rates(*s), (0, until), start, t_eval=np.linspace(0, until, 40), rtol=1e-8).y.T


def option(index):
    return lambda student: student.click(student.window.labs.panel.task.options[index][1])


def famine(end):
    def drag(student):
        student.drag(
            student.on("Size against time", student.document.interventions[0].end, 3),
            student.on("Size against time", end, 3),
        )

    return drag


def fitted(value):
    def fit(student):
        student.click(student.window.stage.fit.button)
        student.qtbot.waitUntil(lambda: not student.window.stage.fit.busy, timeout=30_000)
        student.type(value(student), student.window.labs.panel.task.number)

    return fit


def shown(name):
    return fitted(lambda student: student.window.panel.parameters.rows[name].value.text())


WORDS = "Because <b>of</b> this."
SPIRAL = orbit(lambda n, p: [n * (1 - n / 2 - p / 2), p * (n / 2 - 0.25)], [2, 0.5], 13)
LOOP = orbit(lambda n, p: [n * (2 - 0.01 * p), p * (1e-4 * n - 0.5)], [5000, 100], 6.8)
HUMP = [(n, (1 - n / 4) * (1 + n / 2)) for n in range(5)]
# For each step, a wrong answer and then the right one. A number is typed, a dict sets sliders, and a list is drawn.
PLAYS = {
    "lab-tour": [None, ({"K": 4}, {"K": 6}), (1.239, 4 / 3), (4 / 3, 14 / 3), None],
    "lab-harvest": [
        *[(1.25, math.log(2) / 0.8), (option(0), option(1)), (500, 200), (250, 750), (option(0), option(2))],
        *[({"H": 201}, {"H": 197}), (option(0), option(2)), ({"E": 0.7}, {"E": 0.4}), (375, 500), WORDS],
    ],
    "lab-allee": [
        *[
            (option(0), option(2)),
            (2.618, 1),
            (2.618, (3 - 5**0.5) / 2),
            ({"d": 1.4}, {"d": 1.53}),
            (option(2), option(0)),
        ],
        *[(famine(5), famine(6)), (1, 0.382), (option(0), option(2)), WORDS],
    ],
    "lab-phase-plane": [
        *[
            (option(0), option(1)),
            ([(0.5, 0), (0.5, 3)], [(0, 2), (2, 0)]),
            ([(0.5, 0), (0.5, 1)], [(0.5, 0), (0.5, 3)]),
        ],
        *[
            ([(2, 0)], [(0.5, 1.5)]),
            (SPIRAL[::-1], SPIRAL),
            (0.25, -0.25),
            ({"d": 1.1}, {"d": 0.9}),
            (option(0), option(2)),
        ],
        *[({"K": 4}, {"d": 0.55}), WORDS],
    ],
    "lab-spraying": [
        *[([(9000, 200)], [(5000, 200)]), (LOOP[:8], LOOP), (option(1), option(0)), (1, 2 * math.pi), (10_150, 5000)],
        *[(option(0), option(2)), (option(0), option(2)), ({"s": 0.5}, {"s": 1}), (2500, 5000), WORDS],
    ],
    "lab-competition": [
        *[([(0, 1), (1 / 0.7, 0)], [(1, 0), (0, 1 / 0.6)]), ([(1, 0)], [(0.4 / 0.58, 0.3 / 0.58)]), (0.4, 0.3)],
        *[({"a": 1.5}, {"a": 0.5, "b": 1.5}), (option(0), option(2)), ({"r": 1.05}, {"r": 4}), (option(0), option(2))],
        *[({"m": 0.14}, {"m": 0.1}), WORDS],
    ],
    "lab-enrichment": [
        *[
            (0.5, 2),
            (option(0), option(2)),
            ([(0, 2), (4, 2)], HUMP),
            (2, 4 / 3),
            (option(1), option(2)),
            (4 / 3, 14 / 3),
        ],
        *[({"K": 5}, {"K": 11}), ({"h": 0.8}, {"h": 1.1}), (option(0), option(1)), WORDS],
    ],
    "lab-chaos": [
        *[(0.252, 2.8 * 0.252 * 0.748), (0.5, 1 - 1 / 2.8), (0.8, -0.8), (3.1, 3), ({"r": 3.3}, {"r": 3.5})],
        *[({"r": 3.9}, {"r": 3.835}), (option(0), option(2)), (1000, math.log(1000) / 0.496), WORDS],
    ],
    "lab-chance": [
        *[
            (12.18, 3 * math.exp(2.5)),
            (0.75, 3 / 7),
            (1, 0.75),
            ({"n": 6}, {"n": 12}),
            (option(1), option(2)),
            (5, 203),
        ],
        *[(option(0), option(2)), ({"K": 12}, {"K": 27}), WORDS],
    ],
    "lab-stages": [
        *[(203, 0.0108 * 6000 + 0.6768 * 300), (option(0), option(2)), (50, 100 * 0.95286**50), (option(0), option(2))],
        *[(229, 35.8), (0.07, 0.27), (option(0), option(2)), ({"j": 0.82}, {"s": 0.82}), WORDS],
    ],
    "lab-fitting": [
        *[({"K": 660}, {"r": 0.55}), (0.3, shown("r")), (640, 14), (option(0), option(1)), (option(0), option(1))],
        *[(0.05, shown("b")), (option(1), option(2)), ({"n": 20}, {"b": 0.007}), WORDS],
    ],
    "lab-letters": [
        *[
            ("c/d", "N* = d/c"),
            ("r/b", "r (c K - d)/(b c K)"),
            ("K < d/c", "K > d/c"),
            ("b P", "P b/r"),
            ("c K/r", "K c/d"),
        ],
        *[({"c": 0.7}, {"c": 1}), ("alpha", "alpha (beta - 1)/beta"), ("alpha > 1", "1/beta^2 < 4 alpha (1 - 1/beta)")],
        *[("1", "(r - 1)/r"), ("r < 3", "abs(2 - r) < 1"), WORDS],
    ],
}


def settle(student):
    panel = student.window.labs.panel
    for _ in range(2):  # a right answer closes the step, which asks for more words
        student.qtbot.waitUntil(lambda: student.content and panel.ready, timeout=60_000)

    def has_its_height():  # which takes several rounds of events, and a click aimed before then would miss
        return all((QApplication.processEvents(), student.window.lab_column.at_rest)[1] for _ in range(3))

    student.qtbot.waitUntil(has_its_height)
    return panel


def give(student, answer):
    panel = settle(student)
    if callable(answer):
        answer(student)
    elif isinstance(answer, dict):
        for name, value in answer.items():
            student.type(f"{value}\n", student.window.panel.parameters.rows[name].value)
    elif isinstance(answer, str):
        student.type(answer, panel.task.words if answer is WORDS else panel.task.number)
    elif isinstance(answer, int | float):
        student.type(f"{answer:.5g}", panel.task.number)
    else:
        panel.task.rub_out.click()
        student.draw(answer)
    settle(student).check.click()
    return settle(student).feedback.text()


def test_every_lab_has_a_play():
    assert list(PLAYS) == list(catalogue.labs())


@pytest.mark.parametrize("name", PLAYS)
def test_a_lab_is_played_to_its_end(student, name, tmp_path, monkeypatch):
    student.open(name)
    panel, steps = settle(student), student.document.lab.steps
    student.type("Test Student", panel.student)
    for step, play in zip(steps, PLAYS[name], strict=True):
        student.click(panel.next)
        if isinstance(play, tuple):
            assert give(student, play[0]) not in ("", "Right."), step.title
            assert lab_progress.pending(student.document) is step
            assert len(answer(student).attempts) == 1, panel.feedback.text()
            assert give(student, play[1]) == "Right.", step.title
        elif play:
            give(student, play)
        assert not lab_progress.pending(student.document)
        assert not getattr(student.scene, "error", "")
    student.click(panel.next)
    marks = {"read": "", "explain": " — *written*"}
    assert [item.content for item in settle(student).text.page[: len(steps)]] == [
        f"{count}. {step.title}{marks.get(step.task, ' — *right at try 2*')}" for count, step in enumerate(steps, 1)
    ]
    closing = " ".join(item.content for item in panel.text.page[len(steps) :])
    assert ("hand in that file" in closing, "Where next?" in closing) == (name != "lab-tour", name == "lab-tour")
    assert format.loads(format.dumps(student.document)) == student.document
    if name in ("lab-phase-plane", "lab-stages"):
        monkeypatch.setattr(student.window.files, "ask_where", lambda *_: tmp_path / "report.pdf")
        student.click(panel.report)
        assert (tmp_path / "report.pdf").read_bytes().count(b"/Type /Page\n") > 2


def test_what_is_hidden_or_locked_stays_so_until_the_answer(student):
    student.open("lab-phase-plane")
    panel = settle(student)
    student.click(panel.next)
    assert (student.scene.nullclines, student.scene.arrows, student.window.dock.cover.isHidden()) == (None, None, False)
    stage = student.window.stage
    assert not any(
        a.isEnabled() for a in (stage.views.options.switches[NULLCLINES], stage.views.pin, stage.orbits.fill)
    )
    assert not student.window.panel.parameters.rows["K"].isEnabled()
    student.click((1, 1))
    student.window.stage.views.options.switches[NULLCLINES].trigger()
    assert (student.document.starts, student.scene.nullclines, len(student.errors)) == ((), None, 1)
    student.errors.clear()
    assert "Work out N′ again" in give(student, option(0))
    student.click(panel.show_me)
    assert "Left and up" in settle(student).feedback.text()
    assert len(student.scene.arrows) > 100
    assert (student.document.starts, student.window.dock.cover.isHidden()) == (((2, 0.5),), True)


def test_the_first_nullcline_does_not_give_away_the_second(student):
    def painted(state):
        return student.picture().pixelColor(student.canvas.layouts[0].position_of(state).toPoint()).saturation() > 60

    student.open("lab-phase-plane")
    student.press("Ctrl+PgDown", "Ctrl+PgDown")
    predators_line = [(0.5, 2.5 + 0.02 * index) for index in range(8)]
    settle(student)
    give(student, [(0, 2), (1, 1), (2, 0)])
    assert painted((0, 2.5))
    assert not any(map(painted, predators_line))
    student.press("Ctrl+PgDown")
    settle(student)
    give(student, [(0.5, 0), (0.5, 1), (0.5, 2), (0.5, 3)])
    student.press("Ctrl+PgUp")
    assert any(map(painted, predators_line))


def test_a_lecturer_captures_a_lab_and_finds_it_in_the_picker(student, tmp_path, monkeypatch):
    labs = student.window.labs
    labs.capture.trigger()
    dialog = student.window.findChild(StepDialog)
    dialog.title.setText("Calm it")
    dialog.text.setPlainText('Lower $K$. <img src="file:///nothing.png">')
    dialog.task.setCurrentIndex(TASKS.index("sliders"))
    dialog.buttons.button(QDialogButtonBox.StandardButton.Ok).click()
    assert "needs an 'answer'" in dialog.message.text()
    dialog.answer.setText("growth() < 0")
    dialog.buttons.button(QDialogButtonBox.StandardButton.Ok).click()
    assert checking.mistakes(student.document.lab) == []
    monkeypatch.setattr(student.window.files, "ask_where", lambda *_: tmp_path / "mine.ecolab")
    monkeypatch.setattr(student.window.files, "may_discard", lambda: True)
    monkeypatch.setenv("ECOLAB_FOLDER", str(tmp_path))
    labs.hand_out.trigger()
    student.window.panel.picker.showPopup()
    tree = student.window.panel.picker.catalogue.tree
    tree.itemClicked.emit(tree.topLevelItem(0).child(0), 0)
    student.window.activateWindow()
    settle(student).next.click()
    assert (student.controller.session.path, "<img" in settle(student).text.page[0].content) == (None, True)
    assert give(student, {"K": 3}) == "Right."


def at_step(student, name, place):
    student.open(name)
    student.press(*["Ctrl+PgDown"] * place)
    return settle(student)


def answer(student):
    return lab_progress.answer_to(student.document, lab_progress.step_of(student.document))


@pytest.mark.parametrize("width", [1366, 1024])
def test_the_lab_and_the_analysis_are_in_sight_together(student, width):
    student.window.resize(width, 740)
    panel, dock = at_step(student, "lab-tour", 3), student.window.dock
    student.qtbot.waitUntil(lambda: panel.height() == panel.full_height)
    assert panel.geometry().bottom() < dock.geometry().top()
    assert (dock.height() > 380, student.canvas.width() > 380, student.window.width()) == (True, True, width)
    assert not panel.task.number.visibleRegion().isEmpty()


def test_a_slip_or_a_repeat_costs_no_try_and_feedback_goes_with_what_it_judged(student):
    panel = at_step(student, "lab-tour", 2)
    assert give(student, {"K": 4}).startswith("Not right")
    student.type("4.2\n", student.window.panel.parameters.rows["K"].value)
    assert not panel.feedback.isVisible()
    assert give(student, {"K": 6}) == "Right."
    student.type("3\n", student.window.panel.parameters.rows["K"].value)
    assert (panel.feedback.isVisible(), panel.place.text()) == (False, "Step 2 of 5, done")
    student.click(panel.next)
    assert "did not count" in give(student, "1 or 2")
    student.press("Backspace")
    assert not panel.feedback.isVisible()
    assert give(student, "2") == give(student, "2") != ""
    assert (give(student, "N = about 1,33 prey."), len(answer(student).attempts)) == ("Right.", 2)


def test_undo_takes_back_neither_a_try_nor_an_answer_once_shown(student):
    panel = at_step(student, "lab-phase-plane", 1)
    give(student, option(0))
    student.canvas.setFocus()
    student.press("Ctrl+Z")
    settle(student)
    assert (len(answer(student).attempts), answer(student).draft) == (1, "")
    student.click(panel.show_me)
    settle(student)
    student.press("Ctrl+Z")
    assert "The answer" in settle(student).feedback.text()
    assert "cannot be taken back" in student.window.statusBar().currentMessage()
    student.press("Ctrl+Z")
    assert student.document.work.place == 0
    student.click(settle(student).next)
    assert (answer(student).shown, lab_progress.pending(student.document)) == (True, None)
    assert student.document.starts == ((2, 0.5),)


def test_a_look_in_writing_mode_outlasts_undo_and_is_not_handed_out(student):
    at_step(student, "lab-tour", 3)
    student.window.labs.authoring.trigger()
    student.press("Ctrl+Z")
    work = format.loads(format.dumps(student.document)).work
    assert (work.authoring, work.previewed) == (False, ("Ask why",))
    assert authoring.to_hand_out(student.document).work is None


def test_fit_is_off_where_the_step_forbids_it(student):
    panel, fit = at_step(student, "lab-fitting", 1), student.window.stage.fit
    student.click(fit.button)
    student.press("Ctrl+Shift+F")
    assert (fit.busy, fit.button.isEnabled()) == (False, False)
    student.click(panel.next)
    assert fit.button.isEnabled()
    at_step(student, "lab-stages", 1)
    assert not any(action.isEnabled() for action in student.window.stage.matrix.commands)


def test_a_half_typed_value_stays_with_its_step(student):
    at_step(student, "lab-tour", 2)
    student.type("4", student.window.panel.parameters.rows["K"].value)
    student.press("Ctrl+PgDown")
    assert (student.document.model.parameters["K"], student.errors) == (5.2, [])


def test_the_tours_typing_changes_the_equation(student):
    at_step(student, "lab-tour", 5)
    before, box = student.document.model.system.rates, student.window.panel.editor.box
    student.click(student.window.panel.edit_button)
    assert student.content
    student.click((box.viewport(), QPoint(box.viewport().width() - 5, box.viewport().height() - 5)))
    student.type("+ 0.1 P^2")
    rates = student.document.model.system.rates
    assert (rates[0] == before[0], rates[1] == before[1], student.document.draft) == (True, False, None)


def test_the_report_has_each_figure_once_and_the_explanations(student, tmp_path, monkeypatch):
    document, figures, written = opening.open_source("lab-chaos").document, [], []
    steps = document.lab.steps
    answers = {step.title: Answer(closed=True, shown=True) for step in steps[:5]}
    again = replace(steps[0], title="Again")
    document = replace(document, lab=replace(document.lab, steps=(*steps, again)))
    monkeypatch.setattr(report._Pages, "figure", lambda _, state, __: figures.append(replace(state, work=None)))
    monkeypatch.setattr(report._Pages, "write", lambda _, words, *__, **___: written.append(words))
    report.write_report(
        replace(document, work=Work(answers=answers | {"Again": Answer(closed=True)})), tmp_path / "r.pdf"
    )
    assert all(figures.count(each) == 1 for each in figures)
    assert written.count("See Figure 1.") >= 1
    told = [any(step.after[:12] in words for words in written) for step in steps if step.after]
    assert (told[0], told[-1]) == (True, False)


def test_the_report_keeps_figures_in_their_steps_and_gives_the_answer_that_was_shown(student, tmp_path, monkeypatch):
    document, written, plots = opening.open_source("lab-competition").document, [], []
    hare = document.lab.steps[6]
    steps = [replace(hare, title=f"Hare {k}", setup=replace(hare.setup, until=100 + k)) for k in range(3)]
    shown = Answer(attempts=(Attempt("The weed, x, alone."),), closed=True, shown=True)
    work = Work(answers={step.title: shown for step in steps})
    write, paint = report._Pages.write, report.export.paint_plot
    monkeypatch.setattr(report._Pages, "write", lambda *a, **k: (written.append(a[1]), write(*a, **k)))
    monkeypatch.setattr(report.export, "paint_plot", lambda *a, **k: (plots.append(a[1].plot), paint(*a, **k)))
    report.write_report(replace(document, lab=replace(document.lab, steps=steps), work=work), tmp_path / "r.pdf")
    assert [words[0] for words in written if words[:-1].endswith("Hare ")] == list("1F2F3F")
    assert "Answer: The weed, x, alone. Wrong, then asked to be shown." in written
    assert "The right answer: The slow one, y, alone." in written
    assert [plot.name == "Phase plane" for plot in plots] == [True, False] * 3


def test_nothing_tells_the_outcome_while_the_plots_are_hidden(student):
    def told():
        window = student.window
        window.exports.menu.aboutToShow.emit()
        words = window.orbit_status.text(), window.stage.bar.orbits.currentText()
        return [*("settled" in each for each in words), *(each.isEnabled() for each in window.exports.tables[:2])]

    at_step(student, "lab-competition", 7)
    assert told() == [False] * 4
    assert give(student, option(2)) == "Right."
    assert told() == [True] * 4


def test_the_panel_keeps_its_height_until_the_next_steps_words_have_come(student, monkeypatch):
    panel, come = at_step(student, "lab-competition", 4), threading.Event()
    height, compute = panel.height(), panel._worker._compute
    monkeypatch.setattr(panel._worker, "_compute", lambda *asked: come.wait(30) and compute(*asked))
    student.click(panel.next)
    for _ in range(10):
        QApplication.processEvents()
    meanwhile = panel.height()
    come.set()
    assert meanwhile == height < settle(student).height() == panel.full_height


def allee_at(student, place):
    student.open("lab-allee")
    student.controller.edit("turn", lambda document: course.go_to(document, place), reframe=True)
    return settle(student)


def test_a_slip_in_units_costs_no_try_and_a_right_answer_leads_to_next(student):
    panel = allee_at(student, 2)
    labels = {m.text: m.at[0] for m in student.content.rows[0][0].marks if isinstance(m, Label)}
    assert (labels["best per head"], labels["fastest total growth"]) == pytest.approx((1, 1.36), abs=0.01)
    assert "in hundreds" in give(student, "100")
    assert not answer(student).attempts
    student.type("100 birds", panel.task.number)
    student.click(panel.check)
    assert (settle(student).feedback.text(), len(answer(student).attempts)) == ("Right.", 1)
    assert student.window.focusWidget() is panel.next


def test_a_step_opens_ready_for_its_answer_and_enter_never_skips(student):
    student.open("lab-harvest")
    panel = settle(student)
    student.click(panel.next)
    assert (settle(student).next.text(), panel.next.isDefault()) == ("Skip", False)
    student.type("0.866\n")
    assert settle(student).feedback.text() == "Right."
    student.press("Return")
    assert settle(student).task.options[0][0].hasFocus()
    assert not answer(student).draft
    student.press("Space")
    assert answer(student).draft.startswith("It falls, passes below K")
    student.press("Down", "Return")
    assert settle(student).feedback.text() == "Right."
    student.press("Return")
    for _ in range(3):
        student.click(settle(student).next)
    assert settle(student).check.hasFocus()
    student.press("Return")
    assert (settle(student).place.text(), len(answer(student).attempts)) == ("Step 6 of 10", 1)


def test_check_stays_put_when_a_hint_goes(student):
    panel = at_step(student, "lab-harvest", 7)
    assert "550 tonnes, and the threshold is 450" in give(student, option(0))
    before = panel.check.mapToGlobal(QPoint())
    option(2)(student)
    assert (settle(student).feedback.isVisible(), panel.check.mapToGlobal(QPoint())) == (False, before)
    student.press("Return")
    assert settle(student).feedback.text() == "Right."


def test_a_steps_figure_has_the_starts_that_the_student_added(student, tmp_path, monkeypatch):
    panel, figures = at_step(student, "lab-harvest", 5), []
    monkeypatch.setattr(report._Pages, "figure", lambda _, state, __: figures.append(state.model.starts))
    student.click(student.on("Size against time", 0.1, 300))
    assert give(student, option(2)) == "Right."
    student.click(student.on("Size against time", 0.1, 200))
    starts = student.document.model.starts
    assert [n for (n,) in starts] == pytest.approx([1000, 300, 200], abs=20)
    report.write_report(student.document, tmp_path / "r.pdf")
    student.click(settle(student).next)
    report.write_report(format.loads(format.dumps(student.document)), tmp_path / "r.pdf")
    student.click(settle(student).back)
    assert [*figures, student.document.model.starts] == [starts] * 3
    assert panel.place.text() == "Step 5 of 10, done"


def test_a_played_sweep_carries_the_chosen_orbit_and_can_be_played_again(student, monkeypatch):
    monkeypatch.setattr(chart_panel, "_ONE_WAY", 300)
    panel, chart = allee_at(student, 8), student.window.stage.chart
    for _ in range(2):
        chart.play.trigger()
        student.qtbot.waitUntil(lambda: not chart.play.isChecked() and chart.at_rest, timeout=30_000)
        assert student.document.model.starts[0][0] < 0.01
        up, down = (m.points for m in chart.content.rows[0][0].marks if isinstance(m, Curve) and m.width > 4)
        assert (np.nanmax(up[:, 1]), np.nanmax(down[:, 1])) == pytest.approx((3, 0), abs=0.01)
    student.qtbot.waitUntil(lambda: "die out" in student.content.headline[0], timeout=30_000)
    monkeypatch.setattr(chart_panel, "_ONE_WAY", 60_000)
    chart.play.trigger()
    assert give(student, option(2)) == "Right."
    assert not chart.play.isChecked()
    student.click(panel.next)
    assert student.document.model.starts == ((0,),)
