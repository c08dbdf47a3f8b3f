import math
import random

import pytest

from infantcore._files.ages import parse_age
from infantcore.errors import TableError

HOUR, MONTH = 1 / 24, 365 / 12
LABELS = {
    (0, HOUR): "<1 hour|Under 1 hr.|menos de 1 hora|moins d'une heure",
    (HOUR, 1): "1-23 hours|1 a 23 horas|1 hour to under 1 day|1-24 hours",
    (0, 1): "Under 1 day|0 days|Day 0|< 24h|unter 24 Stunden|1. Lebenstag|first day|1er jour"
    "|Menores de un día|Early neonatal Under 1 day|0-23 hours|bis unter 1 Tag",
    (1, 7): "1–6 days|1 bis unter 7 Tage|de 1 à 6 jours|1 day and under 1 week|2.-7. Lebenstag"
    "|[1,7) days|entre 1 y 6 días|1 a 6 dias|1d-6d|1 à moins de 7 jours|1 to <7 days",
    (0, 7): "early neonatal|Néonatale précoce|neonatal precoz|first week|≤6 days|<1 wk"
    "|deaths_0_6_days",
    (7, 14): "2nd week|1 week",
    (7, 28): "7 to 27 days|7 days to under 28 days|late neonatal|Neonatal tardía|1-3 weeks"
    "|Late neonatal 1 week and under 4 weeks|7-27 jours révolus|7 días a menos de 28 días",
    (0, 28): "Neonatal|neonatal deaths|Total under 28 days|Under 4 weeks [note 2]|Under 28 days¹",
    (0, 30): "Neonatal (under 30 days)",
    (28, 3 * MONTH): "4 weeks-2 months|28 days to under 3 months",
    (28, 2 * MONTH): "28 days - 1 month|28 días a 1 mes",
    (28, 365): "28 days - 11 months|post-neonatal|Pós-neonatal|28-364 days|28 days to 1 year"
    "|28-365 days|Postneonatal 28 days or over|Post-neonatal (28-364 days)|4-51 weeks",
    (6 * MONTH, 365): "6-11 months|6-12 months|6 Monate bis unter 1 Jahr|6 a 11 meses",
    (28, math.inf): "28 days and over|28+ days|≥ 28 days|28 jours et plus|28 días y más",
    (0, 365): "Under 1 year|Menor de 1 año|moins d’un an|unter einem Jahr|0 years",
}
KINDS = {
    "total": "Total|All ages|Insgesamt|Ensemble|Todas las edades|Infant deaths|TOT|Total général",
    "unknown": "Unknown|Age not stated|âge inconnu|unbekannt|Idade ignorada|No especificado|UNK",
    "older": "1-4 years|12 months|365 days|1 an et plus|85+ years|Childhood deaths 1–4 years",
    "unitless": "0|1-6|<1|28+|7 to 27|1.5",
    "date": "4-Jan|Jan-04|2022-01-06|01.06.2022|06. Jan|27-juil|1/6/22",
    None: "|Male|Year|Live births|Stillbirths|Perinatal|-1|-1 days|6-1 days|Age in days|Deaths"
    "|Neonatal mortality rate|Stillbirth and neonatal deaths - under 28 days|Under 1 day rate"
    "|Neonatal deaths under 24 weeks|Postneonatal deaths under 24 weeks",
}


def listed(table):
    return [(label, key) for key, labels in table.items() for label in labels.split("|")]


@pytest.mark.parametrize(("label", "days"), listed(LABELS))
def test_ranges(label, days):
    for spelling in (label, label.upper(), f" {label} ".replace(" ", "\xa0 ")):
        assert parse_age(spelling) == ("range", *map(pytest.approx, days)), spelling


@pytest.mark.parametrize(("label", "kind"), listed(KINDS))
def test_kinds(label, kind):
    assert getattr(parse_age(label), "kind", None) == kind


def test_a_given_unit_serves_only_labels_without_one():
    assert parse_age("1-6", "days") == parse_age("1-6 days", "months") == ("range", 1, 7)
    assert parse_age("11", "months").end == 365
    with pytest.raises(TableError, match="--age-unit"):
        parse_age("1", "fortnights")


def test_random_ranges_in_random_spellings():
    rng = random.Random(1)
    units = {
        HOUR: ["hours", "heures", "Stunden", "horas"],
        1: ["days", "jours", "Tage", "días"],
        7: ["weeks", "semaines", "Wochen", "semanas"],
        MONTH: ["months", "mois", "Monate", "meses"],
    }
    inclusive = ["-", " – ", "—", " to ", " à ", " bis ", " a ", " até "]
    exclusive = [" to under ", " bis unter ", "-<", " à moins de ", " a menos de "]
    for _ in range(1000):
        days = rng.choice(list(units))
        low, high = sorted(rng.sample(range(12), 2))
        link = rng.choice(inclusive + exclusive)
        label = f"{low}{link}{high}{rng.choice(['', ' '])}{rng.choice(units[days])}"
        found = parse_age(rng.choice([str.upper, str.lower, str.title])(label))
        expected = (low * days, (high + (link in inclusive)) * days)
        assert found == ("range", *map(pytest.approx, expected)), label


def test_a_jumble_of_words_never_gives_a_backward_range():
    rng = random.Random(2)
    words = [*"0179-<+()[,.", "28", "0th", "to", "days", "month", "first", "neonatal", "over"]
    for _ in range(3000):
        found = parse_age(" ".join(rng.choices(words, k=rng.randint(1, 5))))
        if found and found.kind in ("range", "older"):
            assert 0 <= found.start < found.end


@pytest.mark.parametrize(
    "label", ["Unknown or Not Stated", "Not stated/unknown", "Inconnu ou non déclaré"]
)
def test_several_words_for_unknown_are_unknown(label):
    assert parse_age(label).kind == "unknown"
