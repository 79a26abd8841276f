"""A Lotka–Volterra community: who affects whom, and the proof of global stability if there is one."""

from collections.abc import Iterator

import numpy as np

from ecolab.analysis.ecology.community import Community, community_of
from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.errors import EcolabError
from ecolab.explain.reasoning.passages import Item, formula, heading, note, text
from ecolab.formatting import listing, number, point
from ecolab.model.model import Model
from ecolab.model.text import latex
from ecolab.model.text.characters import display_name
from ecolab.pages import species, summaries
from ecolab.pages.context import PageContext
from ecolab.pages.many_species import portrait, trophic
from ecolab.pages.meanings.attaching import explained
from ecolab.plot.marks import LINK_STYLES, Heat, Node, Web
from ecolab.plot.plot import Key, Plot, Scale

_MOST_IN_A_RING = 24
_MOST_MEALS, _MOST_OTHERS = 250, 45  # links of eating, and of the other kinds
_FAINTEST = 0.01
_WORDS = {"eats": ("is eaten by",), "harms": ("one-way harm", "competition"), "helps": ("one-way help", "mutualism")}
_MOST_TERMS = 6


@explained("many_species.food_web")
def build(context: PageContext) -> None:
    model, content = context.model, context.content
    if not (found := community_of(model)):
        raise EcolabError("With these parameter values an entry of r or A is undefined.")
    chosen = context.choose()
    sizes = chosen.at if isinstance(chosen, Equilibrium) and chosen.at.min() >= 0 else None
    content.rows = [[_web(context, found, sizes)]]
    content.tabs["Proof"] = (
        note("The list holds the equilibria in the portrait's view."),
        *context.layers("proof", model.key, lambda: tuple(_proof(model, found))),
    )
    content.tabs["Equilibria"] = tuple(summaries.verdict(context, chosen, []))
    portrait.add_steps(context, chosen)


def _web(context: PageContext, found: Community, sizes: np.ndarray | None) -> Plot:
    """`sizes` are those at the chosen equilibrium, if it is one of populations."""
    model = context.model
    every = trophic.links_of(found.interactions * context.region.spans)
    signs = model.variables, np.sign(found.interactions).tobytes()
    rows = context.layers("trophic levels", signs, lambda: trophic.rows_of(len(model.variables), every))
    symbols = [display_name(name) for name in model.variables]
    if len(rows) == 1 and len(symbols) > _MOST_IN_A_RING:
        return _table(found, symbols)
    others = [link for link in every if link.kind != "eats" and link.strength > _FAINTEST][:_MOST_OTHERS]
    links = [*[link for link in every if link.kind == "eats"][:_MOST_MEALS], *others]
    named = zip(model.system.variables, species.names(model), symbols, strict=True)
    nodes = [Node((symbol if name == symbol else each.label, name, symbol), 0.4, "") for each, name, symbol in named]
    remarks = [f"{len(links)} strongest of {len(every)} links"] if len(links) < len(every) else []
    if sizes is not None:
        shares = zip(nodes, sizes.tolist(), (sizes / (sizes.max() or 1)).tolist(), strict=True)
        nodes = [
            node._replace(share=share, reading=number(size, 3) if size else "absent") for node, size, share in shares
        ]
        remarks.insert(0, "discs show sizes at the chosen equilibrium")
    keys = [] if sizes is None or sizes.all() else [Key("absent", "muted", width=1.4, shape="hollow")]
    for kind, (colour, dash) in LINK_STYLES.items():
        if ways := {link.both for link in links if link.kind == kind}:
            label = " or ".join(_WORDS[kind][both] for both in sorted(ways, reverse=True))
            keys.append(Key(label, colour, dash, 1.6, kind))
    return Plot("Food web", Scale(0, 1), Scale(0, 1), [Web(nodes, links, rows)], keys, "; ".join(remarks), bare=True)


def _table(found: Community, names: list[str]) -> Plot:
    """For too many to stand in a ring, when no levels sort them."""
    shares = found.interactions[::-1].T / (np.abs(found.interactions).max() or 1)
    marks = [Heat(np.maximum(shares, 0), "cycle"), Heat(np.maximum(-shares, 0), "error")]
    keys = [Key("helps", "cycle", width=11, opacity=0.75), Key("harms", "error", width=11, opacity=0.75)]
    x, y = Scale(0, len(names), "effect of", names=tuple(names)), Scale(0, len(names), "on", names=tuple(names[::-1]))
    return Plot("Food web", x, y, marks, keys)


def _proof(model: Model, found: Community) -> Iterator[Item]:
    weights, rest = found.weights, found.saturated
    if weights is None or rest is None:
        yield heading("No proof of global stability")
        unlimited = [display_name(model.variables[k]) for k in np.flatnonzero(found.interactions.diagonal() >= 0)]
        yield text("A positive diagonal D that makes DA + AᵀD negative definite would be one.")
        yield text(
            f"There is none, since it needs every species to limit itself, and that fails for {listing(unlimited[:6])}."
            if unlimited
            else "The search found none."
        )
        yield note("That does not show instability. See Equilibria.")
        return
    absent = [display_name(name) for name, size in zip(model.variables, rest, strict=True) if not size]
    yield heading("Proven: globally stable")
    yield text(f"Every start with all species present tends to x* = {point(rest)}.")
    if absent:
        yield text(f"So {listing(absent)} {'die' if absent[1:] else 'dies'} out.")
    yield from (heading("1. The weights"), text(f"D is diagonal, with entries {point(weights, 12)}."))
    form = weights[:, None] * found.interactions
    largest = np.linalg.eigvalsh(form + form.T)[-1]
    yield text(
        "DA + AᵀD is negative definite"
        + (f": its largest eigenvalue is {number(largest)}" if largest < -1e-9 * np.abs(form).max() else "")
        + "."
    )
    yield heading("2. A Lyapunov function")
    yield formula(r"V = \sum_i d_i \left(x_i - x_i^* - x_i^* \ln\frac{x_i}{x_i^*}\right)")
    for name, weight, size in (
        zip(model.variables, weights.tolist(), rest.tolist(), strict=True) if len(rest) <= _MOST_TERMS else ()
    ):
        x, level = latex.name(name), latex.value(size)
        term = rf"\left({x} - {level} - {level} \ln\frac{{{x}}}{{{level}}}\right)" if size else x
        yield formula(
            ("V = " if name == model.variables[0] else r"\quad + ")
            + (latex.value(weight) + r"\,") * (weight != 1)
            + term
        )
    yield heading("3. It falls along every orbit")
    yield formula(rf"V' {chr(92) + 'le' if absent else '='} \frac{{1}}{{2}} u^T (DA + A^T D)\, u")
    yield text(
        "Here u = x − x*, so V′ is negative everywhere but at x*."
        + (" No absent species can invade there." if absent else "")
    )
    yield note("D was found by a search, and then checked with room for rounding.")
