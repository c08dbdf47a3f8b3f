"""The words of age labels in English, French, German, Spanish and Portuguese.

Each list is split at "|", and is written in lower case without accents.
"""

from infantcore._inputs import YEAR

HOUR, MONTH = 1 / 24, YEAR / 12
DAYS_IN = {
    "minutes": 1 / 1440, "hours": HOUR, "days": 1.0, "weeks": 7.0, "months": MONTH, "years": YEAR,
}  # fmt: skip

# What each phrase is to the grammar in ages.py.
WORDS = {
    "minutes": "minute|minutes|min|mins|minuten|minuto|minutos",
    "hours": "hour|hours|hr|hrs|h|heure|heures|stunde|stunden|std|lebensstunde|hora|horas",
    "days": "day|days|d|jour|jours|j|tag|tage|tagen|tages|lebenstag|lebenstage|lebenstagen"
    "|dia|dias",
    "weeks": "week|weeks|wk|wks|w|semaine|semaines|sem|woche|wochen|lebenswoche|semana|semanas",
    "months": "month|months|mo|mos|mth|mths|m|mois|monat|monate|monaten|lebensmonat|mes|meses",
    "years": "year|years|yr|yrs|y|an|ans|annee|annees|jahr|jahre|jahren|lebensjahr|ano|anos",
    "<": "<|under|less than|below|before|younger than|within|lt|moins de|moins d|avant|unter"
    "|weniger als|menos de|menor de|menores de|menor que|menor a|menor|antes de|inferior a",
    "=": "<=|at most|hochstens",
    "-": "-|to|through|thru|a|au|bis|al|hasta|ate",
    "+": "+|and over|or over|and older|or older|or more|and more|and above|plus|et plus|ou plus"
    "|und mehr|oder mehr|und alter|y mas|o mas|e mais|ou mais",
    ">": ">|over|more than|older than|plus de|plus d|uber|mehr als|mas de|mayor de|mais de",
    "from": ">=|at least",
    "&": "&|and|but|et|und|e",
    "first": "first|premier|premiere|premiers|premieres|erste|erster|ersten|erstes|primer"
    "|primera|primeros|primeras|primeiro|primeira|primeiros|primeiras",
    "1": "one|un|une|ein|eine|einem|einer|eines|uno|una|um|uma",
    "2": "two|deux|zwei|dois|duas",
    "3": "three|trois|drei|tres",
    "4": "four|quatre|vier|cuatro|quatro",
    "6": "six|sechs|seis",
    "7": "seven|sept|sieben|siete|sete",
    "0": "zero|cero",
    "": "of age|of life|age|aged|ages|old|completed|complete|from|between|de|du|des|entre|von|vom"
    "|im|in|am|alter|alt|revolus|revolu|revolues|cumplidos|completos|completas|edad|idade|vida"
    "|vie|la|le|el|the|at|of|deaths|death|infant|infants|deces|gestorbene|sterbefalle"
    "|defunciones|muertes|obitos|mortes|number|total|subtotal|all|period|periode|periodo|childhood|child",
}

# Mexico's records spell out every hour, day and month.
_SPANISH = (
    "dos tres cuatro cinco seis siete ocho nueve diez once doce trece catorce quince dieciseis "
    "diecisiete dieciocho diecinueve veinte veintiuna|veintiuno|veintiun veintidos veintitres "
    "veinticuatro veinticinco veintiseis veintisiete veintiocho veintinueve treinta"
)
for _number, _word in enumerate(_SPANISH.split(), 2):
    WORDS[str(_number)] = "|".join(filter(None, [WORDS.get(str(_number)), _word]))

_NEO = r"neo ?natal\w*"
_EARLY = r"(early|precoces?|precoz|tempranas?|tempranos?|fruh\w*)"
_LATE = r"(late|tardi\w+|spat\w*)"
# Named periods, as patterns, with their ages in days.
PERIODS = {
    rf"(post|pos) ?{_NEO}|nachsterblichkeit": (28, 365),
    rf"{_EARLY} ?{_NEO}|{_NEO} {_EARLY}|fruhsterblichkeit": (0, 7),
    rf"{_LATE} ?{_NEO}|{_NEO} {_LATE}": (7, 28),
    rf"{_NEO}|neugeborene\w*": (0, 28),
}
PERIOD_FILLERS = "mortality|mortalite|mortalidad|mortalidade|sterblichkeit"

TOTAL = (
    r"(grand )?tota(l|ls|les|ux|is)( general| geral)?|all|sum|summe|tot|overall|ensemble|insgesamt"
    r"|gesamt|zusammen|tous|alle|tod[oa]s|todas (las edades|as idades)|infants?|infantil\w*"
    r"|sauglinge|sauglingssterbefalle|alle altersgruppen"
)
UNKNOWN = (
    r"unknown|unk|not (stated|known|specified|reported|recorded)|un(stated|specified)|missing|ns"
    r"|inconnue?s?|non (declare|precise|specifie|indique)e?s?|indetermin\w+|unbekannt\w*"
    r"|(ohne|keine) angabe|desconocid[oa]s?|no (especificad[oa]s?|consta|declarad[oa])"
    r"|sin (especificar|datos?|informacion)|ignorad[oa]s?|ign|ignor|se ignora|desconhecid[oa]s?"
    r"|nao (informad|declarad|especificad)[oa]s?"
)
MONTH_NAMES = (
    "jan|ene", "fe[bv]", "mar|mrz", "a[pvb]r", "ma[iy]", "jun|juin",
    "jul|juil", "aug|aou|ago", "se[pt]", "o[ck]t|out", "nov", "de[cz]|dic",
)  # fmt: skip
