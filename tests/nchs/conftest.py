"""Simulated deliveries, and a writer of them in each NCHS layout."""

import struct
import zipfile
import zlib
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from infantcore.nchs._layouts import Layout

ORIGINS = ["Non-Hispanic White", "Non-Hispanic Black", "Hispanic", "Other", "Missing"]
SCHOOLING = ["Elementary or less", "High school", "College or university", "Missing"]


def deliveries(year, n=1500, seed=0):
    """Far more of these die than in life, so that a small file fills many cells."""
    random = np.random.default_rng([year, seed])
    outcome = random.choice(["alive", "deaths", "fetal"], n, p=[0.7, 0.2, 0.1])
    days = np.where(outcome == "deaths", np.floor(365 * random.random(n) ** 6), np.nan)
    month = random.integers(1, 13, n)
    return pd.DataFrame(
        {
            "outcome": outcome,
            "year": year,
            "month": month,
            "foreign": random.random(n) < 0.02,
            "early": (outcome == "fetal") & (random.random(n) < 0.1),
            "sex": random.choice(["female", "male"], n),
            "maternal_origin": random.choice(ORIGINS, n),
            "education": random.choice(SCHOOLING, n),
            "apgar5": random.choice([0, 4, 5, 8, 9, 10, 99], n),
            "weeks": random.choice([22, 27, 28, 31, 32, 36, 37, 39, 41, 99], n),
            "grams": random.choice([999, 1000, 1500, 2499, 2500, 3400, 4000, 4500, 5000, 9999], n),
            "days": days,
            "first_hour": (days == 0) & (random.random(n) < 0.4),
            "year_of_death": year + (30.4 * month + days > 380),
            "cause": random.choice(["P072", "P95", "Q913", "R95", "W75"], n),
        }
    )


def fields(rows, layout):
    """Code the deliveries as that year's files do."""
    new, died = layout.year >= 2014, rows["days"].notna()
    recode = (
        2 + (rows[["days"]].to_numpy() >= [1, 7, 28]).sum(axis=1) - rows["first_hour"]
    ).astype(int)
    level = rows["education"].map(SCHOOLING.index).to_numpy()
    # From 2003 to 2013 a record has one of the two measures of education.
    by_degree = (rows.index % 2 == 0) & (layout.year >= 2003) | new
    return {
        "year": rows["year"],
        "year_of_death": rows["year_of_death"],
        "month": rows["month"],
        "residence_status": np.where(rows["foreign"], 4, 1 + rows.index % 3),
        "tabulation_flag": np.where(rows["early"], 1, 2),
        "sex": rows["sex"].map(
            {"male": "M", "female": "F"} if layout.year > 2002 else {"male": 1, "female": 2}
        ),
        "mother_race_hispanic": rows["maternal_origin"].map(
            dict(zip(ORIGINS, [1, 2, 7, 4, 8] if new else [6, 7, 1, 8, 9], strict=True))
        ),
        "education_degree": np.where(by_degree, np.array(["1", "3", "6", "9"])[level], ""),
        "education_years": np.where(by_degree, "", np.array(["08", "12", "16", "99"])[level]),
        "apgar5": rows["apgar5"],
        **{f"gestation_{name}": rows["weeks"] for name in ("combined", "clinical", "obstetric")},
        "birthweight": rows["grams"],
        "age_at_death_days": rows["days"].fillna(0).astype(int).astype(str).where(died, ""),
        "age_recode5": recode.astype(str).where(died, ""),
        "underlying_cause": rows["cause"].where(rows["outcome"] != "alive", ""),
    }


def lines(rows, kind, year, end=b"\r\n", **changes):
    layout = Layout(kind, year)
    if kind == "deaths":
        rows = rows[
            (rows["outcome"] == kind) & (rows["year_of_death" if year > 2015 else "year"] == year)
        ]
    else:
        rows = rows[((rows["outcome"] == "fetal") == (kind == "fetal")) & (rows["year"] == year)]
    # The unused columns hold digits, so that a misplaced field still looks like a number.
    grid = np.random.default_rng(0).integers(48, 58, (len(rows), layout.length or 1743), np.uint8)
    values = {**fields(rows, layout), **changes}
    for name, span in layout.fields.items():
        width = span.stop - span.start
        texts = [str(value) for value in np.broadcast_to(values[name], len(rows))]
        padded = "".join(
            text.zfill(width) if text.isdigit() else text.ljust(width) for text in texts
        )
        grid[:, span] = np.frombuffer(padded.encode(), np.uint8).reshape(-1, width)
    return b"".join(row.tobytes() + end for row in grid)


def write_zip(path, members, method):
    """The standard library cannot write Deflate64 (9), so that zip is put together by hand."""
    if method != 9:
        with zipfile.ZipFile(path, "w", method) as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        return path
    from inflate64 import Deflater

    body = directory = b""
    for name, content in members.items():
        deflater = Deflater()
        packed = deflater.deflate(content) + deflater.flush()
        sizes = zlib.crc32(content), len(packed), len(content), len(name), 0
        common = struct.pack("<5H3L2H", 21, 0, 9, 0, 33, *sizes)
        directory += (
            b"PK\1\2\25\0" + common + struct.pack("<3H2L", 0, 0, 0, 0, len(body)) + name.encode()
        )
        body += b"PK\3\4" + common + name.encode() + packed
    end = struct.pack("<4H2LH", 0, 0, len(members), len(members), len(directory), len(body), 0)
    path.write_bytes(body + directory + b"PK\5\6" + end)
    return path


@pytest.fixture
def raw(tmp_path):
    def write(rows, kind, year, **options):
        path = tmp_path / f"{kind}{year}.dat"
        path.write_bytes(lines(rows, kind, year, **options))
        return path

    def cohort_files(rows, year):
        """A year's births with, from 2016, the two files that hold their deaths."""
        deaths = [write(rows, "deaths", y) for y in (year, year + 1) if year > 2015]
        return [write(rows, "births", year), *deaths]

    def two_year_zip(rows, year):
        members = {
            f"VS{y % 100}LINK.Public.US{name}PUB": lines(rows, kind, y)
            for y in (year, year + 1)
            for kind, name in {"births": "DEN", "deaths": "NUM"}.items()
        }
        return write_zip(tmp_path / f"{year + 1}PE{year}CO.zip", members, zipfile.ZIP_STORED)

    return SimpleNamespace(
        deliveries=lambda *years, **options: pd.concat(
            [deliveries(year, **options) for year in years], ignore_index=True
        ),
        fields=fields,
        lines=lines,
        write=write,
        cohort_files=cohort_files,
        write_zip=write_zip,
        two_year_zip=two_year_zip,
    )
