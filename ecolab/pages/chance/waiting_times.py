"""Waiting times: each rate, its survival curve, and its density under a histogram of samples."""

from collections.abc import Iterator

import numpy as np

from ecolab.analysis.chance.waiting import Wait, waits_of
from ecolab.analysis.framing import round_up
from ecolab.engine import evaluate
from ecolab.engine.solvers.timeline import timeline
from ecolab.explain.reasoning.passages import Item, formula, heading, note, text
from ecolab.formatting import number
from ecolab.kinds import kind_of
from ecolab.pages.context import PageContext
from ecolab.pages.meanings.attaching import explained
from ecolab.plot.marks import DOTTED, SPECIES_DASHES, Curve, Label, Mark
from ecolab.plot.plot import Key, Plot, Scale
from ecolab.plot.shapes import bars, level, pairs

_MOST_SHOWN = 4
_BINS = 40


@explained("chance.waiting_times")
@np.errstate(all="ignore")
def build(context: PageContext) -> None:
    model, content, display = context.model, context.content, context.display
    content.until = context.until
    waits = context.layers("waits", model.key, lambda: waits_of(model))[:_MOST_SHOWN]
    if not context.document.until:
        late = [float(wait.time_of(-np.log(1 - 0.98 * (1 - np.nan_to_num(wait.never))))) for wait in waits]
        content.until = round_up(max((time for time in late if 0 < time < np.inf), default=10))
    x, edges = context.time_axis._replace(high=content.until), np.linspace(0, content.until, _BINS + 1)
    cuts = timeline(model.undisturbed, content.until, 2000).ends
    times = np.union1d(np.linspace(1e-6, 1, 900) * content.until, np.outer(cuts, (1 - 1e-9, 1 + 1e-9)))
    rates = evaluate.over_time(model, tuple(wait.rate for wait in waits), times)
    survival = np.array([np.exp(-wait.hazard(times)) for wait in waits])
    rates[survival < 1e-300] = np.nan  # the event has surely come, and the formula may mean nothing now
    suffix = "" if kind_of(model).has_populations else "(t)"
    keys = [Key(wait.role or wait.name[:24] + suffix, i, SPECIES_DASHES[i]) for i, wait in enumerate(waits)]

    def curves(values: np.ndarray) -> list[Mark]:
        return [Curve(pairs(times, row), key.colour, 2, key.dash) for row, key in zip(values, keys, strict=True)]

    def scale(title: str, values: np.ndarray) -> Scale:
        return Scale(*context.steady_range(title, 0, 1.05 * _top(values)), title)

    surviving, densities, count = curves(survival), curves(rates * survival), 10 * display.runs
    summary: list[Item] = (
        [] if not kind_of(model).has_populations else [note("For one individual, alone, from time 0.")]
    )
    if len(waits) > 1:
        summary.append(text("Each wait is timed as if no other event could cut it short."))
    for index, wait in enumerate(waits):
        samples = wait.samples(count, display.seed + index)
        densities.insert(
            0, bars(edges, np.histogram(samples[np.isfinite(samples)], edges)[0] / count / edges[1], index, 0.28)
        )
        if wait.never > 0.005:
            surviving += [level(x, wait.never, index, 1, DOTTED), Label((0, wait.never), "never", index, (1, -1))]
        if wait.mean < content.until:
            top = wait.mean, float(np.exp(-wait.hazard(np.array(wait.mean))))
            surviving += [Curve(np.array([(wait.mean, 0), top]), index, 1.2, DOTTED), Label(top, "mean", index, (1, 1))]
        summary += [
            heading(f"Waiting for {keys[index].label}"),
            *map(text, wait.sentences),
            _sampled(samples, content.until),
        ]
    several = keys * (len(keys) > 1)
    legend = [*(several or [Key("exact", 0)]), Key(f"{count:,} samples", 0, width=11, opacity=0.4)]
    content.rows = [
        [
            Plot("Rate", x, scale("rate", rates), curves(rates), keys),
            Plot("Survival", x, Scale(0, 1, "chance of none yet"), surviving, several or [Key("survival", 0)]),
        ],
        [Plot("Density", x, scale("density of the wait", rates * survival), densities, legend, height=1.15)],
    ]
    content.tabs["Summary"] = *summary, *_life_and_generation(context, waits)
    content.tabs["Steps"] = (
        heading("1. No event yet"),
        text("In a short time dt the event comes with chance p(t) dt. So the chance of none falls as"),
        formula(r"S' = -p(t)\,S, \quad S(t) = \exp\left(-\int_0^t p\right)"),
        heading("2. The density of the wait"),
        formula(r"-S'(t) = p(t)\,S(t)"),
        heading("3. The mean wait"),
        formula(r"\int_0^\infty t\,p(t)\,S(t)\,dt = \int_0^\infty S(t)\,dt"),
        text(
            "That holds if S tends to 0. "
            "If not, the event may never come and the mean is infinite. Given that it comes, use"
        ),
        formula(r"\frac{S(t) - S(\infty)}{1 - S(\infty)}"),
    )


def _top(values: np.ndarray) -> float:
    """The greatest, unless that is the spike of a pole."""
    positive = values[np.isfinite(values) & (values > 0)]
    return float(min(positive.max(), 4 * np.quantile(positive, 0.97))) if positive.size else 0.0


def _sampled(samples: np.ndarray, until: float) -> Item:
    came = samples[np.isfinite(samples)]
    never, late = len(samples) - len(came), int((came > until).sum())
    parts = ([f"{never:,} never came"] if never else []) + ([f"{late:,} came after the plot's end"] if late else [])
    mean = [f"those that came averaged {number(came.mean(), 3)}"] if len(came) else []
    return note(f"Of {len(samples):,} samples, {'; '.join(parts + mean)}.")


def _life_and_generation(context: PageContext, waits: list[Wait]) -> Iterator[Item]:
    roles = {wait.role: wait for wait in waits}
    if "birth" not in roles or "death" not in roles or np.isnan([wait.mean for wait in waits]).any():
        return
    birth, death = roles["birth"], roles["death"]
    equal = np.isclose(death.mean, birth.mean, rtol=1e-9, atol=0)
    relation = "equals" if equal else "exceeds" if death.mean > birth.mean else "is less than"
    yield heading("Does the population grow?")
    system, times = context.model.system, np.linspace(0, context.content.until, 4001)
    # Growth per head when rare comes from the mean field, which counts litters and every other event.
    lone = (birth.rate - death.rate,) if not kind_of(system).has_populations else system.rates
    net = evaluate.over_time(context.model, lone, times[1:] - times[1] / 2)[0]
    opening = f"The life expectancy {relation} the generation time."
    if np.ptp(net) == 0 and birth.period and death.period:
        outcome = "holds steady" if abs(net[0]) < 1e-12 / birth.mean else "grows" if net[0] > 0 else "declines"
        simple = len(waits) == 2 and np.isclose(net[0], 1 / birth.mean - 1 / death.mean)
        reason = "The rates are constant, so" if simple else "But litters or other events count too:"
        yield text(f"{opening} {reason} while rare it {outcome} on average, at rate {number(net[0])}.")
        return
    factor = number(float(np.exp(net.sum() * times[1])), 3)
    yield text(
        f"{opening} But the rates change, so that decides nothing. While rare, the mean is multiplied by "
        f"the exponential of ∫(gains − losses), which by t = {number(times[-1])} is {factor}."
    )
