"""What is said of the things on a matrix model's plots."""

from ecolab.explain.sentences.meaning import Meaning
from ecolab.formatting import complex_number, number

LIFE_CYCLE = Meaning(
    "Life cycle", "Each circle is a class, and each arrow says what one individual gives to a class in a step."
)
SURVIVAL = Meaning(
    "Survival and growth", "The share of a class that is alive a step later, in the class that the arrow points to."
)
FERTILITY = Meaning(
    "Fertility", "The offspring of each individual in a step, as counted at the next census.", "fertility"
)
PYRAMID = Meaning(
    "Individuals in each class", "The longer the bar, the more there are. Drag the bars to set the start."
)
STABLE_DISTRIBUTION = Meaning(
    "Stable distribution",
    "The proportions among the classes that stay the same from step to step, whatever the total does.",
    "stable distribution",
)
INDIVIDUALS = Meaning("Individuals", "How many there are. The model gives averages, so it need not be a whole number.")
CLASSES = Meaning("Classes", "The ages or stages into which the population is sorted.")
FROM_CLASS = Meaning("From", "Each column is the class that individuals are in now.")
TO_CLASS = Meaning("To", "Each row is the class that they, or their offspring, are in a step later.")
TOTAL = Meaning("Total", "All the classes added together, at each step.")
GROWTH_RATE = Meaning(
    "The growth rate, λ",
    "In the long run the population is multiplied by λ a step, on average: it grows if λ is above 1.",
)
EIGENVALUES = Meaning(
    "Eigenvalues", "Each belongs to a pattern among the classes, which it multiplies at every step.", "eigenvalue"
)
AS_LARGE = Meaning(
    "As large as λ",
    "The nearer another eigenvalue is to this circle, the longer the start is remembered.",
    "damping ratio",
)
UNIT_CIRCLE = Meaning(
    "Unit circle", "Patterns whose eigenvalues lie inside it shrink, and those outside it grow.", "eigenvalue"
)
REAL_PART = Meaning("Real part", "An eigenvalue can be a complex number, a + bi. This axis shows a.", "eigenvalue")
IMAGINARY_PART = Meaning(
    "Imaginary part", "In a + bi, this axis shows b. If it is not 0, the pattern oscillates.", "eigenvalue"
)
EULER_LOTKA = Meaning(
    "Discounted offspring",
    "A newborn's offspring over its life, with each birth divided by the trial λ for every step of delay.",
    "Euler–Lotka equation",
)
ROOT = Meaning(
    "The root",
    "At this λ a newborn just replaces itself, so it is the population's growth rate.",
    "Euler–Lotka equation",
)
NET_RATE = Meaning(
    "R₀", "At λ = 1 nothing is discounted, so this is simply the offspring in a lifetime.", "net reproductive rate"
)
REPLACEMENT = Meaning("Replacement", "One offspring for each newborn.", "Euler–Lotka equation")
TRIAL_RATE = Meaning("Trial growth rate", "Each place along this axis is a guess at λ.", "Euler–Lotka equation")
FITNESS = Meaning("Fitness", "The growth rate λ that each value of the parameter would give.")
BEST = Meaning("The best found", "The growth rate λ is highest here, within the sliders' ranges.")
NO_GROWTH = Meaning("λ = 1", "Here the population neither grows nor shrinks in the long run.")
TRADE_OFF = Meaning("The trade-off", "The pairs of values that the model allows: choosing the one fixes the other.")
EQUAL_FITNESS = Meaning(
    "Equal fitness", "Near the best point, pairs of values on this line would give about the same λ."
)
CONTOURS = Meaning("Contours of λ", "The growth rate is the same all along each line.")
LANDSCAPE = Meaning(
    "Fitness landscape", "The stronger the colour, the higher is the growth rate λ for that pair of values."
)
OF_THE_DOCK = {
    "Stable distribution": STABLE_DISTRIBUTION,
    "Reproductive value": Meaning(
        "Reproductive value",
        "How much one individual of each class adds to the population in the long run, compared with the others.",
        "reproductive value",
    ),
    "Elasticity": Meaning(
        "Elasticity", "The percentage by which λ rises when that rate rises by one per cent.", "elasticity"
    ),
    "Sensitivity": Meaning("Sensitivity", "How fast λ rises as that rate is increased.", "sensitivity"),
}


def stage(name: str) -> Meaning:
    if name == "…":
        return Meaning("More classes", "They are in the model, and are left out only of this picture.")
    return Meaning(
        f"The class {name}", "Arrows out are what its members give in a step, and arrows in are where they come from."
    )


def passage(source: str, target: str, fertile: bool, figure: str, is_elasticity: bool) -> Meaning:
    """`figure` is the number on the arrow, if it has one."""
    title = f"{'Fertility' if fertile else 'Survival'}: " + (
        f"{source} to {target}" if source != target else f"within {source}"
    )
    if is_elasticity:
        return Meaning(title, f"Its elasticity is {figure}: that is its share in the growth rate λ.", "elasticity")
    if not figure:
        return (FERTILITY if fertile else SURVIVAL)._replace(title=title)
    if fertile:
        return Meaning(
            title, f"Each individual in {source} adds {figure} offspring to {target} a step, on average.", "fertility"
        )
    return Meaning(title, f"Each individual in {source} gives {figure} to {target} a step later, by surviving.")


def class_in_time(name: str) -> Meaning:
    return Meaning(f"Individuals in {name}", "How many there are at each step.")


def eigenvalue(value: complex) -> Meaning:
    swings = ", and oscillates" if value.imag or value.real < 0 else ""
    words = f"Its pattern among the classes is multiplied in size by {number(abs(value), 3)} a step{swings}."
    return Meaning(f"The eigenvalue {complex_number(value)}", words, "eigenvalue")


def paid(name: str) -> Meaning:
    return Meaning(name, "The rate that changes along with the parameter.")
