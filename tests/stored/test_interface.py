"""Programs written against a release keep working. Never change its list: add one beside it.

`python test_interface.py` prints the list of the paratransit that is installed.
"""

import inspect
from pathlib import Path

import pytest
import typer

import paratransit
from paratransit.cli.main import app

LISTS = sorted(Path(__file__).parent.glob("interface-*.txt"))


def signature(name, function):
    """A parameter may be added if it has a default, and displaces no positional one."""
    parameters = inspect.signature(function).parameters.values()
    required = [p.name for p in parameters if p.default is p.empty and p.name != "self"]
    yield f"{name} requires ({', '.join(required)})"
    for position, p in enumerate(parameters):
        place = "keyword" if p.kind is p.KEYWORD_ONLY else position
        if p.default is not p.empty:
            yield f"{name} takes {p.name}={p.default!r} at {place}"


def interface():
    for name in paratransit.__all__:
        value = getattr(paratransit, name)
        if isinstance(value, type) and issubclass(value, Exception):
            yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:-2])
            continue
        yield from signature(name, value)
        members = {*dir(value), *getattr(value, "__dataclass_fields__", ())}
        for member in sorted(member for member in members if not member.startswith("_")):
            if inspect.isroutine(method := getattr(value, member, None)):
                yield from signature(f"{name}.{member}", method)
            else:
                yield f"{name} has {member}"
    for name, command in typer.main.get_command(app).commands.items():
        for p in command.params:
            yield f"paratransit {name} {p.opts[0]} {'required' if p.required else p.default}"


@pytest.mark.parametrize("path", LISTS, ids=lambda path: path.stem)
def test_signatures_attributes_and_flags(path):
    assert set(path.read_text().splitlines()) - set(interface()) == set()


if __name__ == "__main__":
    print("\n".join(interface()))
