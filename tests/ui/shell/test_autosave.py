import os
import subprocess
import sys
import time

from ecolab import locations
from ecolab.files import opening
from ecolab.ui.shell import application

WORKING = """
import sys
from PySide6.QtWidgets import QApplication
from ecolab.files import opening
from ecolab.ui.shell import application
from ecolab.labs import course
qt = QApplication([])
window = application.open_window(opening.open_source("lab-allee"))
window.controller.edit("name", lambda document: course.set_student(course.go_to(document, 2), "Half Done"))
qt.exec()
"""


def test_work_outlives_a_kill_and_a_second_copy_leaves_it_alone(student):
    def offered():
        window = application.open_window(opening.open_source("logistic"))
        windows.append(window)
        return window.recovery.isVisible()

    windows, folder, began = [], locations.settings_folder() / "recovery", time.monotonic()
    with subprocess.Popen([sys.executable, "-c", WORKING]) as child:
        try:
            while not list(folder.glob("*.ecolab")) and time.monotonic() < began + 60:
                time.sleep(0.05)
            assert not offered()
        finally:
            child.kill()
    assert offered()
    assert not offered()
    windows[1].recovery.recover.click()
    session = windows[1].controller.session
    assert (session.document.work.student, session.document.work.place, session.modified) == ("Half Done", 2, True)
    for window in windows:
        window.files.may_discard = lambda: True
        window.close()
        window.deleteLater()
    assert not list(folder.glob("*.ecolab"))


def test_a_home_that_cannot_be_written_has_a_stand_in(tmp_path, monkeypatch):
    (tmp_path / "home").write_text("a file, so that not even root can make a folder in it")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    folder = locations.writable(tmp_path / "home" / "recovery")
    assert (folder.parent.parent, folder.is_dir()) == (tmp_path, True)
    if os.name == "posix":
        folder.parent.chmod(0o777)
        assert locations.writable(tmp_path / "home" / "recovery") is None
