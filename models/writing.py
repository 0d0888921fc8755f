"""Writes a Pyomo model as .lp or .mps, with names that people can read and solvers accept."""

import re
import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any

from pyomo.opt import WriterFactory

from paratransit.instances.formats.files import replacing

_LONGEST = 200
"""The LP format allows 255 characters, and Pyomo adds some to a row's name."""


def write_model(model: Any, path: Path) -> None:
    """The suffix chooses the format."""
    names: dict[int, str] = {}
    uses: Counter[str] = Counter()

    def label(part: Any) -> str:
        if id(part) not in names:
            name = _name(part)
            uses[name] += 1
            names[id(part)] = name if uses[name] == 1 else f"{name}.{uses[name]}"
        return names[id(part)]

    form = path.suffix[1:].lower()
    # GLPK rejects an OBJSENSE section. Without one the format minimises, as all our models do.
    options = {"skip_objective_sense": True} if form == "mps" else {}
    # Integer markers are the only way to declare an integer that every reader knows.
    writer = WriterFactory(form, **({"int_marker": True} if form == "mps" else {}))
    with replacing(path) as temporary:
        # model.write would print a warning about the suffix on standard output.
        writer(model, str(temporary), lambda _: True, options | {"labeler": label})


def _name(part: Any) -> str:
    family, index = _plain(part.parent_component().local_name), part.index()
    if index is None:
        return family
    keys = index if isinstance(index, tuple) else (index,)
    return f"{family}({','.join(_plain(str(key)) for key in keys)[:_LONGEST]})"


def _plain(text: str) -> str:
    """Accents are dropped, other letters go by their code, and anything else becomes _."""
    if not text.isascii():
        letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        text = "".join(f"u{ord(c):x}" if c.isalnum() and not c.isascii() else c for c in letters)
    return re.sub(r"[^A-Za-z0-9]", "_", text)
