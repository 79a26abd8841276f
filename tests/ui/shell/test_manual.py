from PySide6.QtCore import QUrl

from ecolab.ui.shell.help import Manual


def test_the_manual_opens_and_stays_within_itself(student):
    student.press("F1")
    manual = student.window.findChild(Manual)
    manual.follow(QUrl("writing-labs.md#measures"))
    manual.follow(QUrl("https://example.org/"))
    assert manual.page.toPlainText().startswith("Writing a lab")
    student.type("Krawczyk or no such words\n", manual.search)
    assert manual.contents.currentItem() is not None
    manual.close()
