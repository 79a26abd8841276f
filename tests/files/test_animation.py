import numpy as np
import pytest
from PySide6.QtGui import QImage, QImageReader

from ecolab.errors import EcolabError
from ecolab.files.animation import write_gif, write_numbered_frames


def square_at(left):
    frame = np.full((40, 60, 3), (250, 251, 252), np.uint8)
    frame[10:30, left : left + 20] = np.random.default_rng(left).integers(90, 130, (20, 20, 3))
    return frame


def pixels(image):
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    return np.frombuffer(image.constBits(), np.uint8).reshape(40, 60, 4)[:, :, :3].astype(int)


def test_another_reader_sees_the_frames_and_no_trace_of_earlier_ones(tmp_path, qapp):
    write_gif(map(square_at, [0, 15, 15, 40]), tmp_path / "run.gif")
    reader = QImageReader(str(tmp_path / "run.gif"))
    assert (reader.imageCount(), reader.loopCount()) == (3, -1)
    for left, delay in ((0, 50), (15, 100), (40, 1050)):
        seen, meant = pixels(reader.read()), square_at(left)
        assert reader.nextImageDelay() == delay and abs(seen - meant).mean() < 1
        assert (seen[meant[:, :, 0] == 250] == (250, 251, 252)).all()


def test_numbered_frames_are_exact_and_replace_nothing(tmp_path):
    write_numbered_frames(map(square_at, [0, 15]), tmp_path / "run")
    assert (pixels(QImage(str(tmp_path / "run" / "frame-1.png"))) == square_at(15)).all()
    with pytest.raises(EcolabError, match="exists already"):
        write_numbered_frames([square_at(0)], tmp_path / "run")


@pytest.mark.parametrize("write", [write_gif, write_numbered_frames])
def test_a_failure_leaves_nothing(tmp_path, write):
    def frames():
        yield from map(square_at, [0, 5, 10])
        raise EcolabError("No more.")

    with pytest.raises(EcolabError, match="No more"):
        write(frames(), tmp_path / "run")
    with pytest.raises(EcolabError, match="folder does not exist"):
        write(frames(), tmp_path / "missing" / "run")
    assert not list(tmp_path.iterdir())
