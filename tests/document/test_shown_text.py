from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.document.shown_text import set_shown_text, shown_text, unwritten_values

TEXT = "N' = r N (1 - N/K) - h N  # hares\nK = 6 in [0.5, 10]   # room, K = 6\nr = 2/3, h = 1e-7; N(0) = 1\n"


def slid(text=TEXT, **values):
    document = Document(text)
    for name, value in values.items():
        document = edits.set_parameter(document, name, value)
    return document


def test_only_the_numbers_that_were_moved_change():
    document = edits.set_range(slid(K=8.25, r=0.5, h=3e-7), "K", 1, 20)
    assert shown_text(document) == TEXT.replace("6 in [0.5, 10]", "8.25 in [1, 20]").replace("2/3", "0.5").replace(
        "1e-7", "3e-7"
    )
    assert Document(shown_text(document)).model.parameters == document.model.parameters
    assert shown_text(edits.reset_parameters(document, ["K", "r", "h"])) == TEXT


def test_typing_elsewhere_keeps_what_reset_goes_back_to():
    document = slid(K=8, r=0.5)
    edited = set_shown_text(document, "# mine\n" + shown_text(document))
    assert (edited.text, edited.parameters) == ("# mine\n" + TEXT, {"K": 8, "r": 0.5})


def test_a_typed_value_moves_the_slider_even_if_it_is_the_texts_own():
    document = slid(K=8, r=0.5)
    for value in (3, 6):
        typed = shown_text(document).replace("K = 8", f"K = {value}")
        edited = set_shown_text(document, typed)
        assert (edited.model.parameters["K"], edited.parameters, shown_text(edited)) == (value, {"r": 0.5}, typed)


def test_a_text_with_an_error_still_follows_the_sliders():
    broken = set_shown_text(slid(K=8), shown_text(slid(K=8)).replace("- h N", "- (h N"))
    moved = edits.set_parameter(broken, "K", 9)
    assert "K = 9 in" in shown_text(moved) and moved.text == TEXT
    mended = set_shown_text(moved, shown_text(moved).replace("(h N", "h N"))
    assert (mended.text, mended.draft, mended.parameters) == (TEXT, None, {"K": 9})
    half_typed = set_shown_text(mended, shown_text(mended).replace("K = 9", "K = "))
    assert half_typed.model.parameters["K"] == 9 and "K =  in" in shown_text(half_typed)


def test_a_size_is_written_in_and_a_member_of_a_family_is_reported():
    text = "x[i]' = -a[i] x[i] for i in 1..n\na[i] = 1 for i in 1..n\nn = 2\n"
    document = slid(text, n=4, a3=0.5)
    assert shown_text(document) == text.replace("n = 2", "n = 4")
    assert unwritten_values(document) == {"a3": 0.5}
    assert len(set_shown_text(document, shown_text(document) + "# four\n").model.variables) == 4
    assert len(set_shown_text(document, text).model.variables) == 2
