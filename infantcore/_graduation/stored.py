"""The lessons that ship with the package, as JSON beside this module."""

import json
from dataclasses import asdict
from functools import cache
from pathlib import Path

import numpy as np

from infantcore._graduation.lessons import Lessons

PATH = Path(__file__).with_name("lessons.json")


@cache
def shipped() -> Lessons:
    fields = json.loads(PATH.read_text(encoding="utf-8"))
    return Lessons(**{name: np.array(values) for name, values in fields.items()})


def to_json(lessons: Lessons) -> str:
    return json.dumps(asdict(lessons), default=lambda x: x.round(6).tolist(), indent=1) + "\n"
