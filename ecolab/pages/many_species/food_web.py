"""A Lotka–Volterra community: who affects whom, and the proof of global stability if there is one."""

from collections.abc import Iterator

import numpy as np

from ecolab.analysis.ecology.community import Community, community_of
from ecolab.errors import EcolabError
from ecolab.explain.reasoning.passages import Item, formula, heading, note, text
from ecolab.formatting import listing, number, point
from ecolab.model.model import Model
from ecolab.model.text import latex
from ecolab.model.text.characters import display_name
from ecolab.pages import summaries
from ecolab.pages.context import PageContext
from ecolab.pages.many_species import portrait
from ecolab.plot.marks import DASHED, SOLID, Edge, Graph, Heat
from ecolab.plot.plot import Key, Plot, Scale

_MOST_NODES = 10
_MOST_EDGES = 36
_MOST_LABELS = 16
_MOST_TERMS = 6


def build(context: PageContext) -> None:
    model, content = context.model, context.content
    if not (found := community_of(model)):
        raise EcolabError("With these parameter values an entry of r or A is undefined.")
    names = [display_name(name) for name in model.variables]
    content.rows = [[_web(found, names) if len(names) <= _MOST_NODES else _table(found, names)]]
    content.tabs["Proof"] = (
        note("The list holds the equilibria in the portrait's view."),
        *context.layers("proof", model.key, lambda: tuple(_proof(model, found))),
    )
    content.tabs["Equilibria"] = tuple(summaries.verdict(context, chosen := context.choose(), []))
    portrait.add_steps(context, chosen)


def _web(found: Community, names: list[str]) -> Plot:
    sizes = np.abs(found.interactions)
    links = sorted(np.argwhere(sizes).tolist(), key=lambda link: -sizes[tuple(link)])
    edges = []
    for target, source in links[:_MOST_EDGES]:
        effect, share = found.interactions[target, source], sizes[target, source] / sizes.max()
        bend = target - source or -1
        dash, colour = (SOLID, 2) if effect > 0 else (DASHED, 1)
        edges.append(
            Edge(source, target, bend, number(effect, 3) * (len(links) <= _MOST_LABELS), dash, colour, 1, 1 + 2 * share)
        )
    keys = [Key("helps, as food does", "cycle"), Key("harms", 1, DASHED)]
    caption = f"the {_MOST_EDGES} strongest of {len(links)} effects" if len(links) > _MOST_EDGES else ""
    return Plot("Food web", Scale(0, 1), Scale(0, 1), [Graph(names, edges)], keys, caption, bare=True)


def _table(found: Community, names: list[str]) -> Plot:
    """Too many for a graph."""
    shares = found.interactions[::-1].T / (np.abs(found.interactions).max() or 1)
    marks = [Heat(np.maximum(shares, 0), "cycle"), Heat(np.maximum(-shares, 0), 1)]
    keys = [Key("helps", "cycle", width=11, opacity=0.75), Key("harms", 1, width=11, opacity=0.75)]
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
