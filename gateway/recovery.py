"""Rebuilding the exchange from a journal file, and checking the config against it."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import asdict

from ..book.commands import Disconnect, Tick
from ..book.exchange import Exchange
from ..book.reasons import NotAllowed
from ..book.setup import Listing, Setup
from .journal import Header, JournalError, Reader, SequenceNumbers

_CONFIG_KEYS = {"listings": "symbols", "routing_tables": "routing"}


class Recovered(NamedTuple):
    exchange: Exchange
    header: Header
    time: int
    numbers: SequenceNumbers
    commands: int
    untouched: bool  # nothing has happened that a different config could have changed
    end: int
    torn: int


def replay(path: Path) -> Recovered:
    reader = Reader(path)
    header = reader.header
    exchange, numbers, time = Exchange(header.opening), dict(header.numbers), header.opening.time
    commands, untouched = 0, not header.opening.trades
    apply = exchange.apply
    for record in reader.records():
        try:
            for now, command in record.commands:
                apply(command, now)
        except NotAllowed as error:
            raise JournalError(f"{path}: a recorded command is now refused: {error}") from None
        if untouched:
            untouched = all(isinstance(entry[1], Tick | Disconnect) for entry in record.commands)
        commands += len(record.commands)
        numbers.update(record.numbers)
        time = record.time
    untouched = untouched and not exchange.day.orders
    return Recovered(exchange, header, time, numbers, commands, untouched, reader.end, reader.torn)


def differences(before: Setup, after: Setup) -> list[str]:
    """The config keys whose change would alter a replay. A symbol that is only added does not."""
    old, new = asdict(before), asdict(after)
    for setup in (old, new):
        setup["listings"] = {listing.symbol: listing for listing in setup["listings"]}
    new["listings"] = {symbol: new["listings"].get(symbol) for symbol in old["listings"]}
    return [
        key for name in old for key in _changed(_CONFIG_KEYS.get(name, name), old[name], new[name])
    ]


def additions(setup: Setup, exchange: Exchange) -> list[Listing]:
    return [listing for listing in setup.listings if listing.symbol not in exchange.day.securities]


def _changed(key: str, old: object, new: object) -> Iterator[str]:
    if old == new:
        return
    if isinstance(old, Struct) and isinstance(new, Struct):
        old, new = asdict(old), asdict(new)
    if isinstance(old, dict) and isinstance(new, dict):
        before: dict[str, object] = old  # pyright: ignore[reportUnknownVariableType]
        after: dict[str, object] = new  # pyright: ignore[reportUnknownVariableType]
        for name in before:
            yield from _changed(f"{key}.{name}", before[name], after.get(name))
    else:
        yield key
