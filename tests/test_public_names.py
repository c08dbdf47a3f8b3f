"""Whatever is public keeps working: public_names.txt records each name with its arguments.

Lines may be added. A line may change only by gaining optional arguments at its end.
Run this file to print the present list.
"""

import importlib
import inspect
from pathlib import Path

import click

import infantcore
from infantcore.cli import main

RECORD = Path(__file__).with_name("public_names.txt")
NAMESPACES = ["", ".datasets", ".errors", ".nchs", ".plots", ".practice", ".replication"]


def described(name, value):
    if not inspect.isfunction(value):
        return name
    arguments = inspect.signature(value).parameters.values()
    bare = [argument.replace(annotation=argument.empty) for argument in arguments]
    return f"{name}{inspect.Signature(bare)}"


def members(name, kind):
    inherited = (vars(base) for base in kind.__mro__ if base.__module__.startswith("infantcore"))
    found = {}
    for attributes in reversed(list(inherited)):
        found |= {**attributes.get("__annotations__", {}), **attributes}
    if kind.__name__ == "Law":
        yield described(name, kind.__init__)
    for member in sorted(found):
        if not member.startswith("_"):
            yield described(f"{name}.{member}", found[member])
            yield from returned_fields(f"{name}.{member}", found[member])


def returned_fields(name, function):
    """The fields of a small result, which a caller can read though its class is not exported."""
    kind = inspect.isfunction(function) and inspect.signature(function).return_annotation
    ours = inspect.isclass(kind) and kind.__module__.startswith("infantcore")
    if ours and kind.__name__ not in infantcore.__all__:
        yield from (f"{name}().{field}" for field in kind.__annotations__)


def commands(name, command):
    yield name
    for parameter in command.params:
        yield f"{name} {max(parameter.opts, key=len)}"
    for word, inner in sorted(command.commands.items()) if isinstance(command, click.Group) else ():
        yield from commands(f"{name} {word}", inner)


def public_names():
    for suffix in NAMESPACES:
        module = importlib.import_module(f"infantcore{suffix}")
        for name in sorted(module.__all__):
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            yield described(path, value)
            yield from returned_fields(path, value)
            if inspect.isclass(value):
                yield from members(path, value)
    yield from commands("infantcore", main)


def test_the_public_names_are_those_on_record():
    assert list(public_names()) == RECORD.read_text(encoding="utf-8").splitlines()


if __name__ == "__main__":
    print(*public_names(), sep="\n")
