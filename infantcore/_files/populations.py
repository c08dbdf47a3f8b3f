"""Totals over populations: checked against their parts and left out, or used for pooling."""

from collections import defaultdict

from infantcore._files import Label, headings, name_of, option
from infantcore._files.cohorts import Cohort, Cohorts, is_sum, pooled, shown


def parts_of_totals(labels: list[Label]) -> dict[Label, list[Label]]:
    """Map each population labelled as a total to the populations that it adds up."""
    found: dict[Label, list[Label]] = {}
    columns = list(zip(*labels, strict=True))
    for position, column in enumerate(columns):
        if not any(headings.canonical(text) == "total" for text in set(column)):
            continue
        # A code that stands beside the name changes with it.
        rest = [
            index
            for index, other in enumerate(columns)
            if not len(set(column)) == len(set(other)) == len(set(zip(column, other, strict=True)))
        ]
        parts, totals = defaultdict(list), []
        for label in labels:
            key = tuple(label[index] for index in rest)
            if headings.canonical(label[position]) == "total":
                totals.append((label, key))
            else:
                parts[key].append(label)
        found |= {label: parts[key] for label, key in totals if key in parts}
    # A grand total has parts even where the file gives no subtotals between them.
    plain = [label for label in labels if "total" not in map(headings.canonical, label)]
    for label in labels:
        if label and plain and all(headings.canonical(text) == "total" for text in label):
            found[label] = plain
    return found


def mismatches(cohorts: Cohorts, kept: list[int] | None = None) -> list[str]:
    """Say which totals differ from the sum of their parts, and which are used given ``kept``."""
    found, staying = [], without_totals(cohorts)
    for label, parts in parts_of_totals(list(cohorts)).items():
        total, summed = cohorts[label], pooled([cohorts[part] for part in parts])
        if isinstance(total, str) or isinstance(summed, str):
            continue
        if not is_sum(total, summed, len(parts)):
            used = "The total is used."
            if kept is None and label in staying:
                used = "Both are kept."
            elif kept is None or any(label[i] != parts[0][i] for i in kept):
                used = (
                    f"The parts are used; for the total, leave that column out of {option('by')}."
                )
            found.append(
                f"The population {name_of(label)!r} ({shown(sum(total.deaths))} deaths) is not, "
                f"age by age, the sum of its parts ({shown(sum(summed.deaths))}). {used}"
            )
    return found


def without_totals(cohorts: Cohorts) -> Cohorts:
    """Leave out each total, unless it holds deaths or ages that its parts do not."""
    totals = parts_of_totals(list(cohorts))

    def place(label: Label) -> tuple[bool, ...]:
        return tuple(headings.canonical(text) == "total" for text in label)

    # Where a file splits only its totals by age, all of them stay, those without deaths too.
    finer = {
        place(label)
        for label, parts in totals.items()
        if any(_is_finer(cohorts[label], cohorts[part]) for part in parts)
    }

    def stays(label: Label) -> bool:
        unread = [isinstance(cohorts[part], str) for part in totals[label]]
        readable = isinstance(cohorts[label], Cohort)
        return all(unread) or (readable and any(unread)) or place(label) in finer

    return {label: one for label, one in cohorts.items() if label not in totals or stays(label)}


def _is_finer(total: Cohort | str, part: Cohort | str) -> bool:
    """Absent or suppressed ages also make a part coarse, but leave it with a warning."""
    if isinstance(total, str) or isinstance(part, str):
        return False
    return not part.warnings and set(part.edges) < set(total.edges) and sum(part.deaths) > 0


def pooled_by(cohorts: Cohorts, strata: list[str], kept: list[int]) -> Cohorts:
    """Pool over the other columns, taking the file's own total where it has one."""
    others = [index for index in range(len(strata)) if index not in kept]
    causes = [headings.is_cause(strata[index]) for index in others]
    groups: dict[Label, Cohorts] = defaultdict(dict)
    for label, cohort in cohorts.items():
        groups[tuple(label[i] for i in kept)][tuple(label[i] for i in others)] = cohort
    found: Cohorts = {}
    for label, members in groups.items():
        totals = parts_of_totals(list(members))
        parts = {part: cohort for part, cohort in members.items() if part not in totals}
        whole = [total for total, its in totals.items() if len(its) == len(parts)]
        own = members[whole[0]] if whole else ""
        found[label] = own if isinstance(own, Cohort) else _pooled_over(parts, causes)
    return found


def unlabelled_totals(cohorts: Cohorts, kept: list[int]) -> list[str]:
    """Say which populations are, age by age, the sum of the others that they are pooled with."""
    groups: dict[Label, dict[Label, Cohort]] = defaultdict(dict)
    labelled = parts_of_totals(list(cohorts))
    for label, cohort in cohorts.items():
        if isinstance(cohort, Cohort) and label not in labelled:
            groups[tuple(label[i] for i in kept)][label] = cohort
    found = []
    for members in groups.values():
        totals = {label: sum(cohort.deaths) for label, cohort in members.items()}
        if sum(total > 0 for total in totals.values()) < 3:  # Two equal ones are no sum.
            continue
        largest = max(totals, key=totals.__getitem__)
        rest = pooled([cohort for label, cohort in members.items() if label != largest])
        if isinstance(rest, Cohort) and is_sum(members[largest], rest, len(members) - 1):
            found.append(
                f"The population {name_of(largest)!r} is, age by age, the sum of the others it "
                "is pooled with. If it is their total, every death is counted twice: label it "
                f"'Total', remove it, or keep the populations apart with {option('by')}."
            )
    return found


def _pooled_over(parts: Cohorts, causes: list[bool]) -> Cohort | str:
    """Deaths from several causes come from the same births, which must count once."""
    born_together = defaultdict(list)
    for label, cohort in parts.items():
        key = tuple(text for text, is_cause in zip(label, causes, strict=True) if not is_cause)
        born_together[key].append(cohort)
    groups = [pooled(members, same_births=True) for members in born_together.values()]
    whole = pooled(groups)
    births = {group.births for group in groups if isinstance(group, Cohort)}
    if isinstance(whole, Cohort) and whole.births and len(births) == 1 < len(groups):
        whole.warnings.append(
            f"The {len(groups):,} pooled populations have the same number of births, and these are "
            f"added up. If they are the same children, give their number with {option('births')}."
        )
    return whole
