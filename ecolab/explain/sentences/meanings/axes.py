"""What an axis measures."""

from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings.states import noun, symbol, titled
from ecolab.model.model import Model
from ecolab.model.text.characters import display_name

SIZES = Meaning("Size", "The value of each variable that is drawn, in the model's own units.", "variable")


def with_use(meaning: Meaning, logarithmic: bool, zooms: bool) -> Meaning:
    decades = " The scale is logarithmic: equal steps multiply by the same factor." if logarithmic else ""
    return meaning._replace(words=meaning.words + decades + " Scroll here to zoom this axis." * zooms)


def time(discrete: bool) -> Meaning:
    if discrete:
        return Meaning("Time, t", "It is counted in whole steps, such as generations or years, from the start at 0.")
    return Meaning("Time, t", "It runs from the start at 0, in the unit that the model's rates are given in.")


def variable(model: Model, index: int, side: str) -> Meaning:
    who, name, way = noun(model, index), symbol(model, index), "to the right" if side == "bottom" else "up"
    if who.is_symbol or who.words.removeprefix("the ") == name:
        return Meaning(name, f"The value of {name}, which is larger further {way}.", "variable")
    words = f"{name} stands for {who.words}, in the model's own units. It is larger further {way}."
    return Meaning(f"{titled(who)}, {name}", words, "variable")


def parameter(model: Model, name: str) -> Meaning:
    about = next((each.description for each in model.system.parameters if each.name == name), "").strip(" .")
    shown = display_name(name)
    words = f"Each place along this axis is the model with another value of {shown}" + (
        f" ({about})." if about else "."
    )
    return Meaning(f"The parameter {shown}", words, "parameter")
