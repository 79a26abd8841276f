from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from ecolab.analysis import symbolic


def turn_to(student, index):
    bar = student.window.dock.tabs.bar
    student.click((bar, bar.tabRect(index).center()))


def read(student, page):
    student.qtbot.waitUntil(lambda: student.controller.at_rest and page.sheet.ready, timeout=30_000)
    QApplication.processEvents()
    return " ".join(item.content for item in page.sheet.page)


def test_a_cycle_is_found_unasked_and_never_shown_for_other_values(student):
    panel, controller, seen = student.window.dock.tabs.equilibria, student.controller, []
    student.picture()
    assert "period 17.44" in panel.cycles.text()
    controller.content_changed.connect(lambda: seen.append((controller.content.tabs["Ecology"], panel.cycles.text())))
    student.type("8\n", student.window.panel.parameters.rows["K"].value)
    student.qtbot.waitUntil(lambda: "period 21.02" in panel.cycles.text() or "No limit" in panel.cycles.text())
    assert seen[0] == (None, "Looking for cycles…")


def test_worked_steps_follow_the_choice_and_copy_as_latex(student):
    steps = student.window.dock.tabs
    turn_to(student, 1)
    assert r"\frac{\mu\,A}{\sigma - \mu} = 1.333" in read(student, steps)
    student.click((6, 0))
    assert student.content
    assert "N^{*} = K = 6" in read(student, steps)
    student.click(steps.copy)
    assert r"\paragraph{Conclusion: saddle}" in QApplication.clipboard().text()
    before = student.picture()
    student.click(steps.switch)
    assert student.picture() != before


def test_when_the_algebra_gives_up_the_numbers_stand_alone(student, monkeypatch):
    monkeypatch.setattr(symbolic, "TIME_LIMIT", 1e-6)
    student.open("type-iii-response")
    turn_to(student, 1)
    page = read(student, student.window.dock.tabs)
    assert "numbers stand alone" in page
    assert "Conclusion: stable spiral" in page


def test_levels_of_the_conserved_quantity(student):
    student.open("lotka-volterra")
    assert "mean 3" in student.window.dock.tabs.equilibria.cycles.text()
    turn_to(student, 2)
    assert r"H = b\,P + c\,N" in read(student, student.window.dock.tabs)
    before = student.picture()
    student.click(student.window.dock.tabs.switch)
    assert student.picture() != before


def test_the_lyapunov_workbench(student):
    student.open("crowding-in-both")
    bench = student.window.dock.tabs
    turn_to(student, 3)
    student.qtbot.keyClick(bench.candidate.form, Qt.Key.Key_Down)
    assert read(student, bench).startswith("Proof")
    student.type("(N - N_star)^2 + 50 (P - P_star)^2", bench.candidate.box)
    assert read(student, bench).startswith("This V fails")
    assert not student.window.grab().isNull()
    student.type("N +", bench.candidate.box)
    read(student, bench)
    assert "ends at '+'" in bench.message.text()
