import errno
import os
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ecolab
from ecolab.document import edits, format, presets, sliders
from ecolab.document.document import Document
from ecolab.files import opening
from ecolab.files.opening import Opened
from ecolab.session import Session
from ecolab.workspace import matrix_edits
from tests.helpers import rates

TEXT = "dx/dt = 1 − x\ndy/dt = α·x − y\nα = 3\n"


def built_in(name):
    return opening.open_source(name).document


@pytest.mark.parametrize("name", ecolab.catalogue())
def test_every_built_in_model_is_complete(name):
    document = built_in(name)
    assert format.loads(format.dumps(document)) == document
    assert document.summary
    assert document.presets
    assert not document.model.notices
    for preset in document.presets:
        picked = presets.with_preset(document, preset)
        assert presets.matching_presets(picked)[0] is preset
        assert preset.note
        assert picked.model.starts or picked.model.kind == "matrix"
        assert picked.until
        scales_itself = picked.model.system.events or picked.model.system.only_waits or picked.model.kind == "matrix"
        assert scales_itself or set(picked.model.view) == set(picked.model.variables)
        assert all(s.description and s.low <= s.value <= s.high for s in sliders.sliders(picked))


NUMBER = st.floats(allow_nan=False, allow_infinity=False)
WORDS = st.text(st.characters(codec="utf-8", exclude_characters="\r"))


@given(WORDS, st.none() | WORDS, NUMBER, st.lists(st.tuples(NUMBER, NUMBER), max_size=3))
def test_a_saved_document_reopens_exactly(title, draft, value, starts):
    document = replace(built_in("predation-from-parts"), title=title, draft=draft, starts=tuple(starts))
    document = edits.set_parameter(edits.pin_ghost(edits.set_range(document, "K", 1, 3)), "r", value)
    document = edits.set_logarithmic(edits.set_display(document, options={"nullclines": False}, flow="none"), "P", True)
    document = edits.select(edits.set_view(document, [(0.1, 1 / 3), (-2, 2)]), orbit=0, equilibrium=(0.0, 1.0))
    again = opening.from_bytes(format.dumps(document).encode(), "saved", ".ecolab")
    assert again == document
    assert again.selection == document.selection


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(tmp_path, encoding, ending):
    for name, text in (("model.txt", TEXT), ("model.ecolab.txt", format.dumps(Document(TEXT)))):
        (tmp_path / name).write_bytes(text.replace("\n", ending).encode(encoding))
        assert rates(ecolab.load(tmp_path / name), 2, 1) == [-1, 5]


def test_a_windows_code_page_is_read_with_a_notice(tmp_path):
    (tmp_path / "m.txt").write_bytes("Käfer' = 2·Käfer – Käfer²".encode("cp1252"))
    model = ecolab.load(tmp_path / "m.txt")
    assert (model.variables, rates(model, 3)) == (("Käfer",), [-3])
    assert "Windows-1252" in model.notices[0]


HEAD = "format = 1\nmodel = \"x' = a; y' = 1; a = 1\"\n"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "format = 1"),
        ("format = 2", "newer EcoLab"),
        ('format = 1\nmodel = """x', "damaged"),
        ("\0\0\0\0\0\0", "damaged"),
        ("PK\3\4", "zip"),
        ("format = 1", "'model' is missing"),
        ('format = 1\nmodel = "x\' = ("', "model text, line 1"),
        (HEAD + "title = 3", "'title' must be text"),
        (HEAD + "[paramters]", "Did you mean 'parameters'"),
        (HEAD + "parameters.b = 1", "no parameter 'b'"),
        (HEAD + "parameters.a = nan", "finite"),
        (HEAD + "view.x = [2, 1]", "smaller"),
        (HEAD + "starts = [[1]]", "starts"),
        (HEAD + "until = -1", "above zero"),
        (HEAD + "display.flow = 'sideways'", "arrows"),
        (HEAD + "presets = [1]", "table"),
        (HEAD + "[[choices]]\nname = 'c'\noptions = {}", "same name"),
    ],
)
def test_a_bad_document_gets_its_cause(tmp_path, content, words):
    (tmp_path / "bad.ecolab").write_text(content)
    with pytest.raises(ecolab.EcolabError, match=r"bad\.ecolab") as refusal:
        ecolab.load(tmp_path / "bad.ecolab")
    assert words in str(refusal.value)


@pytest.mark.parametrize(("code", "words"), [(errno.ENOSPC, "disk is full"), (errno.EROFS, "read-only")])
def test_a_failed_save_leaves_the_old_file_and_the_work(tmp_path, monkeypatch, code, words):
    path = tmp_path / "work.ecolab"
    session = Session(Opened(built_in("sir")))
    session.save(path)
    before = path.read_bytes()
    session.change(edits.set_parameter(session.document, "β", 1), "change")

    def fail(_descriptor):
        raise OSError(code, "")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(ecolab.EcolabError, match=words):
        session.save(path)
    assert (path.read_bytes(), list(tmp_path.iterdir()), session.modified) == (before, [path], True)


def test_undo_across_a_save_and_an_open_keeps_each_document_with_its_own_file(tmp_path):
    session = Session(Opened(built_in("sir")))
    session.change(edits.clear_starts(session.document), "clear")
    session.save(tmp_path / "a.ecolab")
    session.open(Opened(built_in("linear")))
    assert session.path is None
    session.undo()
    assert (session.path, session.modified) == (tmp_path / "a.ecolab", False)
    session.undo()
    assert (session.path, session.modified) == (tmp_path / "a.ecolab", True)


def test_typing_keeps_what_was_set_by_hand_unless_it_is_what_was_typed():
    document = edits.set_parameter(edits.set_parameter(built_in("sir"), "β", 1), "γ", 0.5)
    edited = edits.set_text(document, document.text.replace("γ = 0.2", "γ = 0.3"))
    assert (edited.model.parameters, edited.starts) == ({"β": 1, "γ": 0.3}, document.starts)
    swapped = edits.set_text(document, "I' = -I\nS' = -S")
    assert swapped.starts == tuple(start[::-1] for start in document.starts)
    assert format.loads(format.dumps(swapped)) == swapped


def test_a_slider_is_logarithmic_when_its_range_spans_decades():
    linear, logarithmic = sliders.sliders(Document("x' = a b\na = 1 in [0, 10]\nb = 1 in [0.01, 100]"))
    assert (linear.value_at(500), logarithmic.value_at(500), logarithmic.position) == (5, 1, 500)


def test_editing_a_cell_of_a_matrix_sets_its_description_aside():
    document = opening.open_source("leslie").document
    assert matrix_edits.set_cells(document, False, {(1, 0): "0.9"}).described == document.text
