"""Words that follow a number as its unit or its multiple. They have no meaning in model text."""

import re

TIME_UNIT = r"(?:s|sec|min|h|hr|hour|d|day|wk|week|mo|month|y|yr|year|a|gen|generation)s?"
TIMES = {"hours": "h|hrs?|hours?", "days": "d|days?", "weeks": "wk|weeks?", "months": "months?", "years": "yr?|years?"}
UNIT = re.compile(
    rf"{TIME_UNIT}|per|inds?|indiv|individuals?|animals?|cells?|people|persons?|capita|head|prey|predators?|hosts?|fish"
    r"|birds?|eggs?|offspring|units?|time|minutes?|seconds?|ha|[kcm]?m[23]?|[kmµμ]?g|tonnes?|tons?|[mµμ]?[lL]|acres?"
    r"|[mµμn]?(?:mol|M)|species|deer|elk|moose|sheep|lynx|mice|geese|bacteria|larvae|CFU"
    r"|(?:gram|met(?:re|er)|lit(?:re|er)|hectare)s?"
)
PLURAL = re.compile(
    r"(?!times|dozens|tens|halves|thirds|quarters|tenths)[a-z]{3,}[a-rt-z]s"
)  # of whatever is counted, such as rabbits
_MULTIPLES = {"hundred": "1e2", "thousand": "1e3", "million": "1e6", "billion": "1e9"}
MULTIPLES = _MULTIPLES | {f"{word}s": factor for word, factor in _MULTIPLES.items()}
