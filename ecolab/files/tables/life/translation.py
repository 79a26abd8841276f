"""The words of a life table's headers in German, French, Spanish, Italian and Portuguese, put into English."""

import re
import unicodedata

# In lower case, and without accents.
_ENGLISH = {
    "age": "alter|edad(?:es)?|eta|idade",
    "age class": "altersklassen?|altersgruppen?",
    "class": "klassen?|classes?(?= )|classe|clases?",
    "stage": "stadium|stadien|stades?|estadios?|etapas?|stadio",
    "years": "jahren?|ans|annees|anos|anni",
    "number": "anzahl|zahl|nombre|numero|effectifs?",
    "individuals": "individuen|individus|individuos|individui",
    "proportion": "anteil|proporcion|proporzione|proporcao",
    "probability": "wahrscheinlichkeit|probabilite|probabilidade?|probabilita",
    "rate": "taux|tasa|tasso|taxa",
    "survivors": "ue?berlebende[nr]?|survivants|supervivientes|sobrevivi?entes|sopravvissuti",
    "alive": "lebende[nr]?|vivants|vivos|vivi",
    "survival": "ue?berleben(?:swahrscheinlichkeit)?|survie|supervivencia|sobrevivencia|sopravvivenza",
    "survival rate": "ue?berlebensrate",
    "deaths": "gestorbenen?|todesfae?lle|sterbefae?lle|deces|morts|muertes|muertos|defunciones|morti|mortes",
    "mortality": "mortalitae?t|sterberate|sterblichkeit|sterbewahrscheinlichkeit|mortalite|mortalidade?|mortalita",
    "fecundity": "fekunditae?t|fecondite|fecundidade?|fecondita",
    "fertility": "fertilitae?t|fruchtbarkeit|fertilite|fertilidade?|fertilita",
    "births": "geburten|naissances|nacimientos|nascite|nascimentos",
    "birth rate": "geburtenrate|natalite|natalidade?|natalita",
    "offspring": "nachkommen|nachwuchs|descendants|descendientes|descendencia|crias|prole|filhotes",
    "young": "jungen?|jungtiere|jeunes|petits",
    "daughters": "toe?chter|filles|hijas|figlie|filhas",
    "eggs": "eier|oeufs|œufs|huevos|uova|ovos",
    "seeds": "samen|graines|semillas|sementes",
    "total": "gesamt|insgesamt|totale",
    "per": "pro|je|par|por",
    "growth": "wachstum|croissance|crecimiento",
    "duration": "dauer|duree|duracion|durata",
    "breeding": "reproduct(?:rices|eurs|oras|ores)|bruetend\\w*|brutend\\w*",
    "": "de|d(?= age)|di|der|des",
}
_WORD = re.compile(rf"\b(?:{'|'.join(f'({words})' for words in _ENGLISH.values())})\b")


def in_english(phrase: str) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", phrase.casefold()) if not unicodedata.combining(c))
    return " ".join(_WORD.sub(lambda found: list(_ENGLISH)[(found.lastindex or 1) - 1], plain).split())
