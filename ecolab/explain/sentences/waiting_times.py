"""What is said of the wait for an event. Infinite is infinite; NaN is undecided."""

import math

from ecolab.formatting import number


def _length(value: float) -> str:
    return "infinite" if math.isinf(value) else "undecided" if math.isnan(value) else number(value)


def describe_wait(role: str, mean: float, never: float, mean_given_it_comes: float, median: float) -> list[str]:
    title = {"birth": ", the generation time,", "death": ", the life expectancy,"}.get(role, "")
    found = [f"The mean wait{title} is {_length(mean)}."]
    if never == 1:
        return [*found, "The rate is zero, so it never comes."]
    if math.isnan(never):
        found.append("The rate fades so slowly that whether the event must come is undecided.")
    elif never or mean_given_it_comes != mean:
        found.append(f"The chance that it never comes is {number(never) if never else 'under 10⁻³⁰⁰'}.")
        found.append(f"Given that it comes, the mean wait is {_length(mean_given_it_comes)}.")
    elif math.isinf(mean):
        found.append("It is certain to come, but very long waits are too common.")
    else:
        found.append("It is certain to come.")
    if math.isfinite(median):
        found.append(f"Half of all waits are over by {number(median)}.")
    return found
