"""What happens to the populations, in their own names: the headline of the dock."""

from collections.abc import Iterator, Sequence

import numpy as np

from ecolab.analysis.orbits.long_run import Behaviour, LongRun
from ecolab.analysis.orbits.orbit_endings import Outcome
from ecolab.engine.solvers.solution import End
from ecolab.explain.reasoning.passages import Headline
from ecolab.explain.sentences.names import (
    Noun,
    does,
    everyone,
    infected_in,
    is_within_a_host,
    nouns_of,
    opening,
    subject,
    susceptible_in,
)
from ecolab.formatting import listing, number, point
from ecolab.kinds import kind_of
from ecolab.model.model import Model
from ecolab.model.text.characters import display_name

_MOST_NAMED = 3  # in a headline
_MOST_LEVELS = 6
_REPEATING = Behaviour.CYCLES, Behaviour.RETURNS, Behaviour.FOLLOWS_THE_FORCING
_PRECARIOUS = {
    "unstable": "that state is unstable, so the slightest disturbance can end it",
    "semistable": "that state is stable on one side only, so the slightest disturbance can end it",
}


class _Telling:
    """The sentences about one orbit."""

    def __init__(self, model: Model, found: LongRun, populations: bool) -> None:
        self.model, self.found, self.nouns = model, found, nouns_of(model.system)
        self.discrete, self.infected = kind_of(model).discrete_time, infected_in(model.system)
        self.populations = bool(found.trough.min() >= 0 and found.low.min() >= 0) and populations
        self.crossing = found.crossing if populations else None
        everything = range(len(self.nouns))
        self.is_final = found.is_decided and found.behaviour is not Behaviour.UNBOUNDED
        is_known = self.is_final or found.behaviour is Behaviour.LEVELS_OFF
        is_gone = ~found.present & (is_known | ((found.peak == 0) & found.present.any())) & self.populations
        self.never_there = [k for k in everything if is_gone[k] and not found.peak[k]]
        self.lost = [k for k in everything if is_gone[k] and found.peak[k]]
        self.kept = [k for k in everything if not is_gone[k]]

    def group(self, indices: Sequence[int], or_else: str = "") -> Noun:
        """`or_else` stands for too many to name."""
        named = subject([self.nouns[k] for k in indices[: _MOST_NAMED + 1]])
        if len(indices) <= _MOST_NAMED and (len(named.words) < 40 or len(indices) < len(self.nouns)):
            return named
        counted = everyone(len(indices)) if len(indices) == len(self.nouns) else f"{len(indices)} of them"
        return Noun(or_else or counted, plural=True, alive=all(self.nouns[k].alive for k in indices))

    def when(self, time: float) -> str:
        return f"generation {time:,.0f}" if self.discrete else f"t = {number(time, 3)}"

    def every(self) -> str:
        period = self.found.period
        if self.discrete:
            return f"every {period:.0f} generations"
        return "once in each unit of time" if number(period, 3) == "1" else f"every {number(period, 3)} units of time"

    def levels(self, indices: Sequence[int], verb: str) -> str:
        """Such as "prey settle at 2, and predators at 1"."""
        first, *others = ((self.nouns[k], number(self.found.high[k])) for k in indices)
        parts = [f"{does(first[0], verb)} at {first[1]}", *(f"{noun.words} at {level}" for noun, level in others)]
        return ", and ".join(parts) if len(parts) == 2 else listing(parts)

    def sentence(self, words: str) -> str:
        first = next((noun for noun in self.nouns if words.startswith((f"{noun.words} ", f"{noun.words},"))), Noun("?"))
        return opening(words, first) + "."

    def loss(self) -> str:
        if not self.lost:
            return ""
        if not set(self.infected) & set(self.lost) or set(self.infected) & set(self.kept):
            return self.going(self.lost)
        ends = "dies out" if self.is_final else "is all but gone"
        if hosts := [k for k in susceptible_in(self.model.system) if k in self.lost]:
            return f"{self.going(hosts)}, and so {'does' if self.is_final else 'is'} the infection"
        if not all(map(self.has_a_peak, self.lost)):
            return f"the infection {ends}"
        return f"the {'infection' if is_within_a_host(self.model.system) else 'epidemic'} peaks, and then {ends}"

    def going(self, indices: Sequence[int]) -> str:
        who = self.group(indices)
        return does(who, "are all but gone" if not self.is_final else "die out" if who.alive else "fall to zero")

    def has_a_peak(self, index: int) -> bool:
        return bool(self.found.peak[index] > 1.01 * self.found.start[index])

    def clauses(self) -> Iterator[str]:
        """The title, and then any details."""
        behaviour = self.found.behaviour
        if self.crossing:
            return self.going_negative(*self.crossing)
        if behaviour is Behaviour.SETTLES:
            return self.settling()
        return self.cycling() if behaviour in _REPEATING or behaviour is Behaviour.CHAOTIC else self.unsettled()

    def briefly(self) -> str:
        if self.crossing:
            return does(self.nouns[self.crossing[0]], "fall below zero")
        return self.loss() or next(self.clauses())

    def headline(self) -> Headline:
        title, *details = self.clauses()
        if self.never_there and self.kept + self.lost and len(self.never_there) <= _MOST_NAMED:
            missing = listing((self.nouns[k].words for k in self.never_there), "or")
            is_healthy = self.infected and set(self.infected) <= set(self.never_there)
            if is_healthy:
                title = f"with no infection at the start, {title}"
            elif not self.infected:  # an epidemic's other empty classes are its results, and no cause
                title = f"without {missing}, {title}"
        return Headline(self.sentence(title), " ".join(map(self.sentence, [*details, *self.on_the_way()])))

    def going_negative(self, index: int, time: float) -> Iterator[str]:
        yield f"{does(self.nouns[index], 'fall below zero')} at {self.when(time)}"
        yield "a real population would be gone by then, and the rest of the orbit would mean nothing"

    def settling(self) -> Iterator[str]:
        found, loss, kept = self.found, self.loss(), self.kept
        verb = "stay" if np.array_equal(found.start, found.high) else "settle"
        is_endemic = self.populations and any(k in kept for k in self.infected) and verb == "settle"
        is_brief = len(kept) + len(self.lost) <= 2 and not (self.infected and self.populations)
        if not kept:
            yield loss or "nothing is there at the start, and nothing appears"
        elif is_brief or (len(kept) == 1 and not loss and not is_endemic):
            yield ", and ".join(filter(None, (loss, self.levels(kept, verb))))
        else:
            if is_endemic:
                yield f"the infection persists, and {loss}" if loss else "the infection persists, at a steady level"
            else:
                yield loss or does(self.group(kept), f"{verb} at steady levels")
            if len(kept) <= _MOST_LEVELS:
                yield self.levels(kept, verb)
            elif loss:
                yield f"the other {len(kept)} settle at steady levels"
        if kept and found.ending.end is Outcome.HELD:
            yield "a switch in the rates holds that state"
        elif kept and verb == "stay":
            yield "the start is exactly on an equilibrium"
        if found.stability in _PRECARIOUS and kept and not self.never_there:
            yield _PRECARIOUS[found.stability]

    def cycling(self) -> Iterator[str]:
        found, loss = self.found, self.loss()
        swinging = [k for k in self.kept if found.high[k] - found.low[k] > 1e-4 * abs(found.high[k])] or self.kept
        who = self.group(swinging, "the rest" if loss and swinging == self.kept else "")
        if found.behaviour is Behaviour.CHAOTIC:
            action = does(who, "fluctuate chaotically, and never repeat" + ("" if who.plural else "s"))
        elif found.behaviour is Behaviour.FOLLOWS_THE_FORCING:
            action = does(who, f"settle into a rhythm that repeats {self.every()}")
        else:
            action = does(who, f"cycle for ever, {self.every()}")
        yield ", and ".join(filter(None, (loss, action)))
        if found.behaviour is Behaviour.CHAOTIC:
            yield "the evidence is numerical: a small error keeps growing"
        elif len(swinging) == 1:
            yield f"the range is {number(found.low[swinging[0]], 3)} to {number(found.high[swinging[0]], 3)}"

    def unsettled(self) -> Iterator[str]:
        found, when = self.found, self.when(self.found.ending.time)
        state, everyone_ = np.array(found.ending.state), self.group(self.kept or range(len(self.nouns)))
        if found.behaviour is Behaviour.UNBOUNDED:
            sizes = np.nan_to_num(np.abs(state), nan=np.inf, posinf=1e308)
            leader = int(sizes.argmax())
            runaway = [k for k in self.kept if sizes[k] >= 1e-3 * sizes[leader] and state[k] * state[leader] > 0]
            yield does(self.group(runaway or [leader]), f"{'fall' if state[leader] < 0 else 'grow'} without limit")
        elif found.behaviour is Behaviour.STOPS and found.ending.end is End.UNDERFLOW and self.populations:
            lowest = min(self.kept, key=lambda k: state[k] / found.peak[k])
            yield f"{does(self.nouns[lowest], 'fall')} to almost nothing by {when}"
            yield "the numbers are then too small to follow"
        elif found.behaviour is Behaviour.STOPS:
            yield f"the orbit {found.ending}"
        elif found.behaviour is Behaviour.SWINGS_WIDER:
            yield does(everyone_, "swing more and more widely")
            yield f"that is so up to {when}, as far as the orbit was followed"
        elif found.behaviour is Behaviour.SWINGS_NARROWER:
            yield does(everyone_, "swing less and less widely")
            yield f"the swings are still shrinking at {when}, as far as the orbit was followed"
        elif found.behaviour is Behaviour.FLUCTUATES:
            yield does(everyone_, "keep rising and falling")
            yield f"no exact repeat was found, up to {when}"
        elif found.behaviour is Behaviour.LEVELS_OFF:
            if self.lost or not self.kept:
                yield self.loss() or "nothing is there at the start, and nothing appears"
            if self.kept:
                is_few = len(self.kept) <= _MOST_NAMED
                yield self.levels(self.kept, "level off") if is_few else does(everyone_, "level off")
            yield f"that is so up to {when}, as far as the orbit was followed"
        else:
            rising, falling = ([k for k in self.kept if found.direction[k] == way] for way in (1, -1))
            ways = [(own, way) for own, way in ((rising, "rising"), (falling, "falling")) if own]
            ways = ways if len(rising + falling) == len(self.kept) else [(self.kept, "changing")]
            yield ", and ".join(does(self.group(own), f"are still {way}") for own, way in ways) + f" at {when}"
            if len(state) == 1:
                yield f"the value then is {number(state[0], 3)}"

    def on_the_way(self) -> Iterator[str]:
        found = self.found
        if not self.populations or not (self.is_final or found.behaviour is Behaviour.LEVELS_OFF):
            return
        for k in [k for k in self.infected if self.has_a_peak(k) and found.peak[k] > 1.05 * found.high[k]][-1:]:
            yield f"{does(self.nouns[k], 'peak')} at {number(found.peak[k], 3)}, at {self.when(found.peak_time[k])}"
        deep = [k for k in self.kept if 0 < found.trough[k] < 1e-7 * min(found.start[k], found.high[k])]
        for k in [k for k in deep if self.nouns[k].alive or k in self.infected][:1]:
            fall = does(self.nouns[k], "fall")
            yield f"on the way {fall} to {number(found.trough[k], 1)}, which a real population might not survive"


def _among_others(model: Model, found: LongRun, others: Sequence[LongRun], populations: bool, closed: bool) -> str:
    start = "That is from " + ("this start" if len(found.start) > 4 else f"the start at {point(found.start, 5)}")
    outcomes = [found]

    def is_known(each: LongRun) -> bool:
        return each.is_decided or bool(populations and each.crossing)

    def are_alike(one: LongRun, other: LongRun) -> bool:
        if populations and (one.crossing or other.crossing):
            return bool(one.crossing and other.crossing and one.crossing[0] == other.crossing[0])
        return one.is_like(other)

    for other in filter(is_known, others) if is_known(found) else ():  # an undecided one may yet end as they do
        if not any(are_alike(other, known) for known in outcomes):
            outcomes.append(other)
    if len(outcomes) == 1:
        is_general = others and all(map(is_known, [found, *others])) and not (populations and found.crossing)
        # It is the end that they share, and not the peaks and troughs on the way.
        tried = f"All {len(others)} other starts tried{', with the same total,' if closed else ''} end the same way"
        return f"{start}. {tried}." if is_general and len(others) > 1 else f"{start}."
    if all(each.behaviour is Behaviour.RETURNS for each in outcomes):
        return f"{start}. Each start has a cycle of its own."
    own, *titles = (_Telling(model, each, populations).briefly() for each in outcomes[:4])
    if len(titles) > 2 or len({own, *titles}) <= len(titles):
        is_one_fate = all(e.behaviour is Behaviour.SETTLES and np.all(e.present == found.present) for e in outcomes)
        is_one_fate = is_one_fate and bool(found.peak.all()) and not any(each.crossing for each in outcomes)
        return f"{start}. {'The final levels depend' if is_one_fate else 'The outcome depends'} on the start."
    return f"{start}. From some other starts, {'; from others, '.join(titles)}."


@np.errstate(all="ignore")
def headline_of(
    model: Model, found: LongRun, others: Sequence[LongRun], populations: bool, closed: bool = False
) -> Headline:
    """If the model is `closed`, the other starts have the same totals as this one."""
    title, detail = _Telling(model, found, populations).headline()
    return Headline(title, " ".join(filter(None, (detail, _among_others(model, found, others, populations, closed)))))


def with_a_long_wait(headline: Headline) -> Headline:
    return headline._replace(detail=f"That takes longer than the time plotted. {headline.detail}")


def undefined_at_zero(parameter: str) -> Headline:
    name = display_name(parameter)
    return Headline(
        f"The model makes no sense while {name} is 0.", "A rate is then undefined, as when it divides by zero."
    )
