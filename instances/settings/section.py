"""The kinds of value that settings take."""

from typing import Annotated

from msgspec import Meta, Struct

from paratransit.instances.limits import MAX_NUMBER

Amount = Annotated[float, Meta(ge=0, le=MAX_NUMBER)]
Positive = Annotated[float, Meta(gt=0, le=MAX_NUMBER)]
Share = Annotated[float, Meta(ge=0, le=1)]
Count = Annotated[int, Meta(ge=0, le=int(MAX_NUMBER))]


class Section(Struct, frozen=True, omit_defaults=True):
    """A table of settings."""
