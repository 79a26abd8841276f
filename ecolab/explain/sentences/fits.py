"""The doubts and cautions that come with a fit. Each unknown is given by its label."""

from collections.abc import Iterable

from ecolab.formatting import listing, number
from ecolab.model.text.characters import display_name

STOPPED_SHORT = "The search stopped short of a minimum, so the errors are only a guide."
LEVEL_LINE_IS_BETTER = "A level line through the counts fits better than this. Check the model and what is fixed."


def label(name: str, is_a_start: bool) -> str:
    return display_name(name) + ("(0)" if is_a_start else "")


def just_as_good(values: Iterable[tuple[str, float]]) -> str:
    named = listing(f"{unknown} = {number(value)}" for unknown, value in values)
    return f"The fit is just as good with {named}. These values are the nearer to the guess."


def not_the_best(better_rss: float) -> str:
    rss = number(better_rss)
    return f"This is not the best fit: a scan found values with a sum of squares of {rss}. Fit again from here."


def explains_nothing(unknowns: Iterable[str]) -> str:
    return (
        "The fit explains nothing: a level line through the counts does about as well or better, and changing "
        f"{listing(unknowns, 'or')} hardly alters that. Do not use these values. "
        "Check the model, its units and what is fixed."
    )


def has_no_effect(unknown: str) -> str:
    return f"The data say nothing about {unknown}: it does not change the fit. Fix it."


def cannot_separate(unknowns: Iterable[str]) -> str:
    return (
        f"The data cannot separate {listing(unknowns)}: changing them together leaves the "
        "fit as it is, so these values are one choice of many. Fix one of them."
    )


def can_hardly_separate(unknowns: Iterable[str], correlation: float) -> str:
    return (
        f"The data can hardly separate {listing(unknowns)}: "
        f"their correlation is {number(correlation, 5)}, so a change in one is made up by the other."
    )


def error_exceeds_value(unknowns: Iterable[str]) -> str:
    return f"The standard error is larger than the value for {listing(unknowns)}."


def turned_negative(unknowns: Iterable[str]) -> str:
    return f"The fit has turned {listing(unknowns)} negative. Check that this makes sense, or fix the value."


def residuals_alike(correlation: float) -> str:
    return (
        f"Neighbouring residuals are alike (correlation {number(correlation, 2)}), "
        "so the model misses something, and the standard errors are too small."
    )


ONE_ORBIT_IS_EXACT = "One orbit passes through the counts of every group, so they do not differ."


def not_fitted(group: str, cause: str) -> str:
    return f"{repr(group) if group else 'The pooled counts'} could not be fitted: {cause}"


def separate_or_pooled(gain: float) -> str:
    """`gain` is the pooled fit's AIC less that of the separate ones."""
    if gain > 2:
        return (
            f"An orbit for each group fits better than one for all: its AIC is lower by {number(gain, 3)}. "
            "The groups may differ in their parameters, in their starts, or in both."
        )
    if gain < -2:
        return (
            f"One orbit for all the groups is enough: its AIC is lower by {number(-gain, 3)}. "
            "These counts do not show that the groups differ."
        )
    return "One orbit for all and an orbit for each are within 2 in AIC, so these counts cannot choose between them."
