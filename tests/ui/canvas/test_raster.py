import numpy as np
import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter
from scipy.ndimage import maximum_filter

from ecolab.ui.canvas.painting import Placement, Strokes, arrows
from ecolab.ui.canvas.raster import Raster


@pytest.mark.parametrize("points", [200, 20_001], ids=["on one core", "shared between two"])
def test_a_circle_takes_as_much_ink_as_its_area(points, qapp):
    turn, image, raster = np.linspace(0, 2 * np.pi, points), QImage(200, 200, QImage.Format.Format_RGB32), Raster()
    circle = Strokes(100 + 80 * np.column_stack([np.cos(turn), np.sin(turn)]), QColor("black"), 3.0)
    raster.draw([circle], Placement(0, 200), QRectF(0, 0, 200, 200), 1.0, "white")
    with QPainter(image) as painter:
        raster.paint(painter)
    ink = 1 - (np.frombuffer(image.constBits(), np.uint32) & 0xFF).reshape(200, 200) / 255
    for half in (ink[:100], ink[100:]):
        assert half.sum() == pytest.approx(np.pi * 80 * 3, rel=0.04)


def test_sharing_an_image_between_cores_leaves_no_seam(qapp, monkeypatch):
    points = np.random.default_rng(0).normal(0, 3, (15_000, 2)).cumsum(axis=0) % 400
    marks = [Strokes(points, QColor(0, 0, 200, 120), 1.5), Strokes(points[:900] + 7, QColor("red"), 2.0, (6, 3))]
    marks += arrows(points[::50], np.ones((300, 2)), QColor("green"), 9.0, 20.0)

    def drawn():
        (raster := Raster()).draw(marks, Placement(0, 400), QRectF(0, 0, 400, 400), 1.0, "white")
        return raster.finish()

    shared = drawn()
    monkeypatch.setattr("ecolab.ui.canvas.raster._WORTH_SHARING", 10**9)
    assert len(np.unique(shared)) > 100
    np.testing.assert_array_equal(shared, drawn())


def test_a_rough_line_leaves_out_only_what_is_drawn_already(qapp):
    turn = np.linspace(0, 40 * np.pi, 1201)
    spiral = 100 + ((80 - 70 * np.exp(-turn / 15)) * [np.cos(turn), np.sin(turn)]).T  # it winds onto a circle
    spokes = np.array([[100, 100], [260, 130], [np.nan, np.nan], [-50, 20], [150, 190]])

    def ink(rough):
        line = Strokes(np.vstack([spiral, [[np.nan, np.nan]], spokes]), QColor("black"), 1.2, rough=rough)
        (raster := Raster()).draw([line], Placement(0, 200), QRectF(0, 0, 200, 200), 1.0, "white")
        return 1 - (raster.finish() & 0xFF) / 255

    exact, rough = ink(False), ink(True)
    assert np.all(rough <= exact) and 0.95 * exact.sum() < rough.sum() < exact.sum()
    assert maximum_filter(rough, 3)[exact > 0.5].min() > 0.5  # no ink is more than a pixel from its place
