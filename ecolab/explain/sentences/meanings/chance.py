"""What is said of the things on the plots of random events."""

from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings.states import noun, symbol, titled
from ecolab.model.model import Model

START = Meaning("Start", "Every run begins here. Drag it to start elsewhere.", "orbit")
RUNS = Meaning(
    "Random runs",
    "A few of the runs. They have the same start and the same rates, and differ only by chance.",
    "random run",
)
ONE_RUN = Meaning("One run", "One possible history. Other random numbers would give another.", "random run")
MEAN = Meaning("The mean of the runs", "The average count over all the runs, those at zero included.")
MIDDLE = Meaning(
    "The middle 90% of the runs",
    "At each time, about one run in twenty at most lies above this band, and as many below.",
)
MEAN_FIELD = Meaning(
    "Mean field", "What the same rates give with chance left out. It need not equal the mean of the runs.", "mean field"
)
SHARE_OF_RUNS = Meaning("Share of runs", "From 0, for none of the runs, to 1, for all of them.")
MASTER = Meaning(
    "Master equation",
    "The chance of each count at the time shown, worked out with no random numbers.",
    "master equation",
)
HISTOGRAM = Meaning(
    "The runs", "The share of the random runs with each count. With more runs, it comes closer to the master equation."
)
PROBABILITY = Meaning("Probability", "The chance of having exactly that count at the time shown.")
EXACT_MEAN = Meaning("The mean", "The average count at each time, from the master equation.", "master equation")
EXACT_MIDDLE = Meaning(
    "The middle 90%", "At each time, the count lies in this band with a chance of at least 90%.", "master equation"
)
RATE = Meaning("Rate", "The chance of the event in a unit of time, given that it has not come yet.", "hazard")
SURVIVAL = Meaning("Survival", "The chance that the event has not come yet by each time.")
DENSITY = Meaning(
    "Density of the wait", "The area under the curve between two times is the chance that the event comes between them."
)
SAMPLES = Meaning("Samples", "A histogram of waits drawn at random, on the same scale as the curve.")
MEAN_WAIT = Meaning("The mean wait", "The time until the event, on average.")
NEVER = Meaning("Never", "The chance that the event never comes at all.")


def count_axis(model: Model, index: int) -> Meaning:
    return Meaning(titled(noun(model, index)), f"The count {symbol(model, index)}, which is always a whole number.")


def extinction(model: Model, index: int) -> Meaning:
    words = f"The share of the runs in which {symbol(model, index)} has been 0 at least once by each time."
    return Meaning(f"{titled(noun(model, index))} at zero", words, "random run")
