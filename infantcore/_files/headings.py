"""What a heading or a population's label means, in five languages."""

import re
import unicodedata
from functools import lru_cache

from infantcore._inputs import MEASURES


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(word.replace('_', ' ') for word in words.split())})\b")


_DEATHS = _any_of(
    r"deaths? died dead dx deces decedes gestorbene? \w*sterbefa?e?lle todesfa?e?lle defunciones "
    r"muertes fallecidos obitos mortes"
)
_COUNT = _any_of("numbers? counts? n no freq frequency values? nombre effectifs? anzahl numero")
_BIRTHS = _any_of(
    r"(?:live)?births? naissances? nes_vivants (?:lebend)?geborene (?:lebend)?geburten "
    r"nacimientos nacidos nascim(?:entos)? nascidos"
)
_FILLER = _any_of("of de des der live vivantes? vivos infant infantiles?")
_RATE = _any_of(
    r"\w*rates? ratio per_\d+ percent\w* pct per_cent share proportion probability risk imr "
    r"n?[qmh]x cum cumul\w* kumul\w* acumul\w* taux pourcent\w* pour_(?:\d+|mille) quotient "
    r"\w*ziffer anteil prozent je_\d+ tasas? taxas? porcent\w* por_(?:\d+|mil) ci confidence "
    r"survival per_mille thousands? milliers tausend en_miles milhares (?<!\d_)000s? "
    r"(?:in|x)_?1_?000"
)
_OTHER = _any_of(
    r"still_?births? stillborn fo?etal\w* perinatal\w* mort_?nes totgeb\w* mortinatos? "
    r"natimortos? exposure person_(?:years|days)"
)
_NOTE = _any_of(
    r"(?:foot)?notes? notas? flags? comments? remarks? sources? fuente fonte quelle anmerkung\w* "
    r"unreliable"
)
_AGE = _any_of(r"ages? age(?:group|days)s? (?:sterbe)?alter\w* lebensdauer edad idade etari[ao]")
_NOT_THE_CHILD = _any_of(
    r"mothers? maternal fathers? gestation\w* mere mutter madre (?<!resid_)mae"
)
_TOTAL = _any_of(
    r"(?:grand_|sub_?)?tota(?:le?s?|is|ux) all both persons sum ensemble tou(?:te)?s insgesamt "
    r"zusammen gesamt summe ambos tod[oa]s (?:les_)?deux_sexes beide_geschlechter overall"
)
_TOTAL_OF = _any_of(r"sexes sexos os causes races regions areas groups origins years combined")
_SEXES = {
    "male": _any_of(
        "m males? boys? men garcons? hommes? masculino? ma?e?nnlich jungen hombres? varones "
        "ninos homens meninos"
    ),
    "female": _any_of(
        "f females? girls? women filles? femmes? fem[ie]nino? weiblich ma?e?dchen mujer(?:es)? "
        "ninas mulheres meninas"
    ),
}
_UNITS = {
    "hours": _any_of("hours? heures? stunden? horas?"),
    "days": _any_of("(?:age)?days? jours? tag(?:en?)? dias?"),
    "weeks": _any_of("weeks? semaines? wochen? semanas?"),
    "months": _any_of("months? mois monat(?:en?)? mes(?:es)?"),
    "years": _any_of("years ans annees jahren? anos"),
}
_CALENDAR = _any_of("years? cohort period annee jahr ano")
_CAUSE = _any_of(r"caus\w+ icd\w* cim\d* cid\d* \w*ursachen?")
_MORTALITY = _any_of(r"mortali\w+ \w*sterblichkeit")
_BOUNDS = {
    "from": _any_of(r"from start\w* begin\w* low(?:er)? min\w* debut de von ab desde inicio"),
    "to": _any_of(r"to end\w* stop until up(?:per)? high max\w* fin fim a bis hasta ate"),
}
_AROUND_BOUNDS = _any_of("in at of death group bound limit")
#: A heading that says no more than "deaths" or "count".
COUNT_HEADING = (
    r"(?:(?:total|infant|number|no\.?|n|of|de)[ _]?)*"
    r"(?:deaths|d[eé]c[eè]s|defunciones|muertes|[oó]bitos|counts?|n|number|freq(?:uency)?"
    r"|total|value|anzahl|nombre|effectifs?|cuenta|cantidad|casos|gestorbene)"
)
# "Death" stands for a count only beside such words. In "manner of death" it describes one.
_BESIDE_DEATH = _any_of(
    r"death no of total infant early late (?:post)?neonatal post under\w* to \d+ "
    r"days? weeks? months? num nbr?e? tot toll cases registered observed reported annual"
)
_ATTRIBUTE = re.compile(
    r"\b(?!nombre|numero|total|n\b|nbr?e?\b|effectif)\w+ (?:de|du|au|do|at) (?:deces|death)\b"
)
_OF_ONE_DEATH = _any_of(
    "(?:of|at)_death manner mode type id code flag date time hour heure day jour month mois "
    "place lieu"
)
_STATED_RATE = _any_of(r"rates? pct percent\w* taux tasas? taxas? (?:per|pour|por|je)_\d+")
_YEAR = re.compile(r"(?:1[6-9]|20)\d\d")
_NUMBER = re.compile(r"[-+\u2212]?[\d.,][\d.,'\u2019\s]*(?:e[-+]?\d+)?\s*(?:%|\*+|[\[(].*|[a-z])?")


@lru_cache(maxsize=65_536)
def folded(text: str) -> str:
    """Lower-case words without accents or punctuation."""
    text = unicodedata.normalize("NFKD", text.casefold().replace("%", " pct "))
    plain = "".join(letter for letter in text if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", plain.replace("\u2030", " rate ")))


@lru_cache(maxsize=65_536)
def role(heading: str) -> str | None:
    """Return "rate", "other", "age", "births", "deaths", "count" or "note", if it is one.

    "rate" covers all that is no plain count: shares, running totals and thousands too.
    """
    text = folded(re.sub(r"\[.*?\]", "", heading))
    if _NOT_THE_CHILD.search(text) or re.search(r"\b(?:year|place|cause|month) of", text):
        return None
    if re.search(r"\bbirth (?:weight|order|year|cohort|month)|^cau[sz][ae]", text):
        return None
    # Square brackets mostly hold a footnote, but may hold the unit.
    if _RATE.search(folded(re.sub(r"/ ?(?=10*[ ,.]?000)", " per ", heading))):
        return "rate"
    patterns = {"other": _OTHER, "age": _AGE, "births": _BIRTHS}
    patterns |= {"deaths": _DEATHS, "note": _NOTE, "count": _COUNT}
    found = next((name for name, pattern in patterns.items() if pattern.search(text)), None)
    return None if found == "deaths" and _describes_a_death(text) else found


def _describes_a_death(text: str) -> bool:
    if re.search(r"\bdeath\b", text) and not re.search(r"\bdeaths\b", text):
        rest = text
        for words in (_BESIDE_DEATH, _COUNT, _TOTAL, _TOTAL_OF, *_SEXES.values()):
            rest = words.sub("", rest)
        return bool(rest.strip()) or text in ("death day", "death month", "day of death")
    return bool(_ATTRIBUTE.search(text))


def may_count_deaths(heading: str) -> bool:
    """Whether a heading without a role speaks of death, and of no known trait of one."""
    trait = _OF_ONE_DEATH.search(folded(heading)) or is_cause(heading) or describes_parent(heading)
    return role(heading) is None and mentions_deaths(heading) and not trait


def states_rate(label: str) -> bool:
    return bool(_STATED_RATE.search(folded(label)))


def is_count_heading(heading: str) -> bool:
    return bool(re.fullmatch(COUNT_HEADING, heading, re.IGNORECASE))


def means_infants(label: str) -> bool:
    return bool(re.search(r"\b(?:infant(?:s|il\w*)?|sauglinge?\w*)\b", folded(label)))


def without_measure(heading: str) -> str:
    """What is left of "Deaths, male" or "Live births 2019": the population's label."""
    kept = [
        word
        for word in re.split(r"[\s_,:()]+", heading)
        if not any(p.fullmatch(folded(word)) for p in (_DEATHS, _BIRTHS, _COUNT, _FILLER))
    ]
    return " ".join(kept).strip(" -")


def sex_apart(heading: str) -> list[str]:
    """Split "Neonatal deaths, male" as a header of two rows would."""
    words = re.split(r"[\s_,:()]+", heading)
    sexes = [word for word in words if len(word) > 1 and canonical(word) in _SEXES]
    rest = " ".join(word for word in words if word not in sexes).strip(" -")
    return [rest, *sexes] if len(sexes) == 1 else [heading]


def describes_parent(heading: str) -> bool:
    return bool(_NOT_THE_CHILD.search(folded(heading)))


def mentions_deaths(text: str) -> bool:
    return bool(_DEATHS.search(folded(text)))


def mentions_mortality(text: str) -> bool:
    return bool(_MORTALITY.search(folded(text)))


def is_cause(heading: str) -> bool:
    return bool(_CAUSE.search(folded(heading)))


def bound_in(heading: str) -> str | None:
    """Return "from" or "to" for a heading such as "Age from (days)" or "end_day"."""
    text = folded(heading)
    for pattern in (_AGE, *_UNITS.values(), _AROUND_BOUNDS):
        text = pattern.sub("", text)
    return next((side for side, words in _BOUNDS.items() if words.fullmatch(text.strip())), None)


def live_births(header: list[str], columns: list[int]) -> list[int]:
    """Of several columns of births, prefer the one that says they are live."""
    live = [column for column in columns if "live" in folded(header[column])]
    return live if len(live) == 1 else columns


def is_calendar(heading: str) -> bool:
    return bool(_CALENDAR.search(folded(heading)))


def is_year(text: str) -> bool:
    return bool(_YEAR.fullmatch(text))


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.lower()))


def has_counts(row: list[str]) -> bool:
    return any(is_number(text) and not is_year(text) for text in row)


@lru_cache(maxsize=65_536)
def canonical(label: str) -> str:
    """One spelling for a label, so that "Boys" meets "male" and "Both sexes" is "total"."""
    text = folded(label)
    if _TOTAL.search(text) and not _TOTAL_OF.sub("", _TOTAL.sub("", text)).strip():
        return "total"
    sexes = (sex for sex, pattern in _SEXES.items() if pattern.fullmatch(text))
    # Signs stay, as "<2500" and "2500+" are different populations.
    return next(sexes, " ".join(label.casefold().split()))


def unit_in(heading: str) -> str | None:
    units = [unit for unit, pattern in _UNITS.items() if pattern.search(folded(heading))]
    return units[0] if len(units) == 1 else None


def position(header: list[str], name: str) -> int | None:
    for same in (str.strip, folded):
        for index, heading in enumerate(header):
            if heading and same(heading) == same(name):
                return index
    return None


def is_reserved(name: str) -> bool:
    """Whether the standard table gives this name a meaning, so that it cannot name a stratum."""
    return name in (*MEASURES, "age_unit", "births") or name.startswith("to_")


def column_names(headings: list[str]) -> list[str]:
    """Name the stratum columns: lower case, distinct, and unlike any life table column."""
    names: list[str] = []
    for heading in headings:
        name = "_".join(heading.casefold().split()) or "population"
        if is_reserved(name):
            name = f"group_{name}"
        while name in names:
            name += "_"
        names.append(name)
    return names
