"""Reading a rulebook file. What it leaves out keeps the filed value."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import Any, cast

from msgspec import Struct
from msgspec.structs import asdict, astuple

from ..book.rulebook import Rulebook
from .errors import ConfigError
from .typed import Mismatch, Table, convert, read_toml

FILED = Path(__file__).parent / "defaults" / "rulebook.toml"


def read_rulebook(path: Path = FILED) -> Rulebook:
    table = read_toml(FILED)
    if path != FILED:
        table = _overlay(table, read_toml(path))
    try:
        rulebook = convert(table, Rulebook)
        _check(rulebook)
    except Mismatch as error:
        raise ConfigError(f"{path}: {error}") from None
    return rulebook


def _overlay(base: Table, changes: Table) -> Table:
    merged = base | changes
    for key, change in changes.items():
        if isinstance(change, dict) and isinstance(base.get(key), dict):
            merged[key] = _overlay(base[key], cast(Table, change))
    return merged


def _check(rulebook: Rulebook) -> None:
    for key, number in _numbers(rulebook, ""):
        if not number.is_finite() or number < 0:
            raise Mismatch(key, f"expected 0 or more, not {number}")
    if any(earlier >= later for earlier, later in pairwise(astuple(rulebook.hours))):
        raise Mismatch(
            "hours", "expected pre_opening, open, close and after_hours_end in that order"
        )
    if rulebook.hours.after_hours_end.hour >= 23:
        raise Mismatch("hours.after_hours_end", "expected a time before 23:00:00")
    if any(a.percent >= b.percent for a, b in pairwise(rulebook.circuit_breakers.levels)):
        raise Mismatch("circuit_breakers.levels", "expected each deeper than the one before")
    makers = rulebook.market_makers
    if makers.designated_points <= makers.defined_limit_points:
        raise Mismatch("market_makers.designated_points", "expected more than defined_limit_points")


def _numbers(value: object, key: str) -> Iterator[tuple[str, Decimal]]:
    if isinstance(value, Decimal):
        yield key.lstrip("."), value
    elif isinstance(value, Struct):
        for name, item in asdict(value).items():
            yield from _numbers(item, f"{key}.{name}")
    elif isinstance(value, tuple):
        for position, item in enumerate(cast(tuple[Any, ...], value), 1):
            yield from _numbers(item, f"{key}[{position}]")
