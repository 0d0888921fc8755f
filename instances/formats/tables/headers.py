"""Which of a user's headers is which of our columns.

A reader declares its columns as `{"our_name": "a spelling, another; a weaker one"}`. Headers are
compared as sets of words, after the trade's abbreviations are written out.
"""

import difflib
import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache

from paratransit.instances.clock import parse_clock
from paratransit.instances.errors import suggest
from paratransit.instances.formats.tables.dates import WEEKDAY, parse_moment
from paratransit.instances.formats.tables.values import NUMBER, normalised

Columns = Mapping[str, str]
Words = frozenset[str]
ColumnCells = Callable[[int], list[str]]

_SAME = {
    "pickup": "pu pick origin orig o",
    "dropoff": "do drop destination dest dst d",
    "lat": "latitude",
    "lon": "lng long longitude",
    "appointment": "appt apt app",
    "requested": "req request",
    "scheduled": "sched sch",
    "earliest": "early",
    "latest": "late",
    "time": "datetime timestamp tm",
    "id": "no nr num number identifier",
    "wheelchairs": "wheelchair",
    "max": "maximum",
    "alt": "alternate alternative",
    "": "of the up off gps coord coords coordinate coordinates",
}
_WORDS = {word: name for name, words in _SAME.items() for word in words.split()}
_PARTS = "pickup dropoff trip booking client rider date service window".split()
_RUN_TOGETHER = "|".join(
    sorted({*_SAME, *_WORDS, *_PARTS, "x", "y", "node"} - {""}, key=len, reverse=True)
)
TIMES = re.compile(r"(.*_)?(earliest|latest)|(pickup|appointment)_time|booked_at|from")
"""The names of our columns that hold times of day, in every problem."""

_WEEKDAY = re.compile(f"({WEEKDAY})?", re.IGNORECASE)
_OTHER_WORDS = ("rider", "passenger", "county")
_CHAIR = re.compile(r"w(c|h|/c|$)|manual|power|electric|scooter", re.IGNORECASE)
_COUNTS = re.compile(r"\d{0,2}|([a-z]{2}\d\W?)+", re.IGNORECASE)
_HARMLESS_UNIT = re.compile(
    r"[(\[]\s*(min\w*|h+:mm(:ss)?|24 ?h\w*|deg\w*|°|wgs ?84|optional|local)\s*[)\]]"
    r"|\by(es)?/no?\b",
    re.I,
)


@lru_cache(maxsize=4096)
def words(header: str) -> Words:
    """A header as a set of words, with abbreviations written out and units dropped."""
    text = _HARMLESS_UNIT.sub(" ", unicodedata.normalize("NFKC", header[:80])).replace("#", " id ")
    text = re.sub(r"\b([A-Za-z])[/.]([A-Za-z])\b", r"\1\2", text)  # P/U, D.O., W/C
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text).lower()
    found = set()
    for word in re.findall(r"[^\W_]+", text.replace("wheel chair", "wheelchair")):
        parts = re.findall(_RUN_TOGETHER, word)
        joined = "".join(parts) == word and len(word) > 4
        found |= {_WORDS.get(part, part) for part in (parts if joined else [word])}
    return frozenset(found - {""} - ({"date"} if "time" in found else set()))


class HeaderMatcher:
    """Matches a table's headers to the columns in `known`.

    `named` is the user's [columns], where a blank turns a column off. `key` is this table's prefix
    there. Names in `shared` were given for another table, and apply only if this has the header.
    """

    def __init__(
        self, known: Columns, named: Mapping[str, str], key: str = "", shared: Collection[str] = ()
    ) -> None:
        self.known, self.named = known, dict(named)
        self.candidates: dict[str, list[str]] = {}
        """After `match`, the headers that could each be a column."""
        self._key, self._shared = key, shared
        self._guesses: dict[Words, tuple[int, str]] = {}
        for name, spellings in known.items():
            for rank, equals in enumerate(f"{name},{spellings}".split(";"), start=1):
                for spelling in filter(None, map(words, equals.split(","))):
                    best = self._guesses.get(spelling, (rank + 1, ""))
                    if rank < best[0] or spelling == words(name):
                        self._guesses[spelling] = rank, name

    def hits(self, cells: Sequence[str]) -> int:
        """How many different columns a row would name, were it the header."""
        given = {normalised(header) for header in self.named.values()} - {""}
        return len(
            {normalised(c) for c in cells if c and (self._guess(c) or normalised(c) in given)}
        )

    def lacks(self, header: str, headers: Sequence[str]) -> bool:
        """Whether `header` would be a column of ours, and one that none of `headers` is."""
        if any(_alike(header, named) for named in self.named.values()):
            return header not in headers
        there = {guess[1] for guess in map(self._guess, headers) if guess}.union(self.named)
        return (guess := self._guess(header)) is not None and guess[1] not in there

    def setting(self, name: str, header: str) -> str:
        """What to write in order to take `header` for `name`."""
        return f'{self._key}{name} = "{header}" under [columns]'

    def match(
        self, where: str, headers: Sequence[str], cells: ColumnCells
    ) -> tuple[dict[str, int], list[str]]:
        """The position of each of our columns that is present, and the ambiguities as faults."""
        ranked: dict[str, dict[int, list[int]]] = {}
        questions = []
        for name, header in list(self.named.items()):
            exact = [at for at, found in enumerate(headers) if header and found == header]
            alike = [at for at, found in enumerate(headers) if _alike(found, header)]
            alike = alike or [
                at for at in range(len(headers)) if _alike(positional_name(at), header)
            ]
            if header and not alike and name in self._shared:
                del self.named[name]
            elif header and not alike:
                questions.append(
                    f"there is no column {header!r}, which [columns] names for {name}. "
                    + suggest(header, filter(None, headers))
                )
            elif header:
                ranked[name] = {0: exact or alike}
        taken = {at for ranks in ranked.values() for at in ranks[0]}
        for at, header in enumerate(headers):
            if at not in taken and (guess := self._guess(header)) and guess[1] not in self.named:
                ranked.setdefault(guess[1], {}).setdefault(guess[0], []).append(at)
        positions = {}
        for name, ranks in ranked.items():
            rank, candidates = _best(name, ranks, headers, cells)
            if name == "id" and rank > 1 and len(candidates) > 1:
                continue
            if len(candidates) > 1:
                self.candidates[name] = [headers[at] for at in candidates]
                questions.append(self._ambiguity(name, self.candidates[name]))
            if candidates:
                positions[name] = candidates[0]
        questions += self._misspelt(headers, positions, cells)
        return positions, [f"{where}: {question}" for question in questions]

    def _guess(self, header: str) -> tuple[int, str] | None:
        if (name := header.lower() if "_" in header else header) in self.known:
            return 0, name
        return self._guesses.get(words(header))

    def _ambiguity(self, name: str, headers: list[str]) -> str:
        if len(set(headers)) < len(headers):
            twice = max(headers, key=headers.count)
            return f"there are two columns named {twice}, and they differ. Rename or remove one."
        return (
            f"the columns {' and '.join(headers)} could each be {name}. Which is meant? "
            f"Say so in the settings: {self.setting(name, headers[0])}."
        )

    def _misspelt(
        self, headers: Sequence[str], positions: Mapping[str, int], cells: ColumnCells
    ) -> list[str]:
        """Faults for headers that nearly spell an absent column, whose default would be used."""
        absent = [
            name
            for name in self.known
            if name not in positions and name not in self.named
            if not re.search(r"(^|_)(x|y|lat|lon|node|id)$", name)
        ]
        return [
            f"the column {header} is not one that we read. Rename it {close[0]} if that is meant, "
            f"or else write {self.setting(close[0], '')}."
            for at, header in enumerate(headers)
            if at not in positions.values() and not self._guess(header)
            if (close := difflib.get_close_matches(underscored(header), absent, 1, 0.88))
            # Passenger over names is no misspelling of passengers.
            if header.lower() not in _OTHER_WORDS or all(map(_COUNTS.fullmatch, cells(at)))
        ]


def positional_name(at: int) -> str:
    """The name of a column whose header is blank, or is not its alone."""
    return f"column {at + 1}"


def underscored(header: str) -> str:
    return re.sub(r"[\s_-]+", "_", header.lower())


def _alike(header: str, named: str) -> bool:
    return bool(named) and (header == named or normalised(header) == normalised(named) != "")


def _best(
    name: str, ranks: dict[int, list[int]], headers: Sequence[str], cells: ColumnCells
) -> tuple[int, list[int]]:
    """The best rank whose cells fit, and the positions of its columns that differ in content.

    Empty columns lose to filled ones, and weekdays lose to dates.
    """
    for rank in sorted(ranks):
        distinct: dict[tuple[str, ...], int] = {}
        for at in ranks[rank]:
            values = cells(at)
            if any(values) and (rank == 0 or _fits(name, rank, words(headers[at]), values)):
                distinct.setdefault(tuple(values), at)
        if distinct:
            dated = [at for v, at in distinct.items() if not all(map(_WEEKDAY.fullmatch, v))]
            return rank, dated or list(distinct.values())
    rank = min(ranks)
    return rank, [at for at in ranks[rank] if rank < 2 and not any(cells(at))][:1]


def _fits(name: str, rank: int, header: frozenset[str], cells: list[str]) -> bool:
    """Whether `cells` can be our column `name`.

    `rank` is 1 if the header is a sure spelling of it, and more for weaker spellings.
    """
    if name == "id" and rank > 1:  # a rider's id repeats, and so is no trip's
        return all(cells) and len(set(cells)) == len(cells)
    if header in ({"pickup"}, {"dropoff"}) and TIMES.fullmatch(name):  # or it is a place or zone
        return any(map(_has_clock, cells))
    if rank > 1 and TIMES.fullmatch(name):
        return any(_has_clock(c) or NUMBER.fullmatch(c) or parse_moment(c) for c in cells)
    if name == "wheelchairs" and rank > 2:  # a level of service may also be "door to door"
        return any(map(_CHAIR.match, cells))
    if name in ("active", "anchor"):  # Available may be over hours
        return not any(map(_has_clock, cells))
    # An agency's Service is a kind, not minutes.
    return name != "service" or any(cell[:1].isdigit() for cell in cells)


def _has_clock(cell: str) -> bool:
    """Whether a cell holds a time. A mistyped one counts, so that it gets its own fault."""
    return bool(re.search(r"\d:\d", cell)) or parse_clock(cell) is not None
