from PySide6.QtCore import QPoint

from ecolab.ui.canvas import drawing


def test_the_names_of_nullclines_follow_a_slider_and_a_species_keeps_its_name(student):
    track = student.window.panel.parameters.rows["K"].track
    student.drag(track, (track, QPoint(track.width() // 3, 8)))
    student.picture()
    capacity, layout = student.document.model.parameters["K"], student.canvas.layouts[0]
    boxes = {label.text: box for label, box in drawing.names_beside_curves(layout, [], {})}
    hump = [layout.position_of((n / 50, (1 - n / 50 / capacity) * (1 + n / 100))) for n in range(int(50 * capacity))]
    assert not any(map(boxes["prey unchanged"].contains, hump))
    assert any(map(boxes["prey unchanged"].adjusted(-10, -10, 10, 10).contains, hump))
    assert [name.text for name in student.window.stage.series.layouts[0].end_names] == ["prey", "predators"]
