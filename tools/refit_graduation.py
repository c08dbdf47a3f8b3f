"""Estimate graduation's coefficients from the original data, and rewrite their module."""

import json
import sys
from dataclasses import asdict
from pathlib import Path

from infantcore import datasets
from infantcore._core.graduation import coefficients
from infantcore._core.graduation.graduate import reference_from
from infantcore._output import write_whole


def estimates() -> dict[str, list]:
    table = datasets.load("under-five", source="original")
    reference = reference_from(table[(table["sex"] == "both") & (table["age"] < 365)])
    return {name: values.round(6).tolist() for name, values in asdict(reference).items()}


def module_text(values: dict[str, list]) -> str:
    lines = [f'    "{name}": {json.dumps(value)},' for name, value in values.items()]
    rows = "\n".join(lines).replace("[[", "[\n        [").replace("], [", "],\n        [")
    head = f'"""{coefficients.__doc__}"""\n\n# ruff: noqa: E501\n# fmt: off'
    return f"{head}\nCOEFFICIENTS = {{\n{rows}\n}}\n"


if __name__ == "__main__":
    try:
        write_whole(Path(coefficients.__file__), module_text(estimates()).encode())
    except (OSError, ValueError) as error:
        sys.exit(f"Error: {error}")
    print(f"Wrote {coefficients.__file__}")
