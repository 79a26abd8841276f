"""Words that follow a number as its unit or its multiple. They have no meaning in model text."""

import re

TIME_UNIT = r"(?:s|sec|min|h|hr|hour|d|day|wk|week|mo|month|y|yr|year|a|gen|generation)s?"
UNIT = re.compile(
    rf"{TIME_UNIT}|per|inds?|indiv|individuals?|animals?|cells?|people|persons?|capita|head|prey|predators?|hosts?|fish"
    r"|birds?|eggs?|offspring|units?|time|minutes?|seconds?|ha|[kcm]?m[23]?|[kmµμ]?g|tonnes?|tons?|[mµμ]?[lL]|acres?"
    r"|[mµμn]?(?:mol|M)"
)
MULTIPLES = {"thousand": "1e3", "million": "1e6", "billion": "1e9"}
