import numpy as np
import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from ecolab.ui.canvas.painting import Placement, Strokes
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
