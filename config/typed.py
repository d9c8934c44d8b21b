"""Turning parsed TOML or JSON into typed settings, with errors in plain words."""

import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar, cast

import msgspec
from msgspec import inspect

from .errors import ConfigError, suggest
from .text import UNREADABLE, read_text

T = TypeVar("T")
Table = dict[str, Any]

FORMAT_VERSION = 1

_JSON = msgspec.json.Encoder(decimal_format="number")


class Mismatch(ValueError):
    """A value is not what its key calls for."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}" if key else problem)


def read_toml(path: Path) -> Table:
    """Keys are read in any letter case, and numbers exactly."""
    try:
        table = _tidy(_parse(read_text(path)), "")
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(f"{path}: not valid TOML: {error}") from None
    except Mismatch as error:
        raise ConfigError(f"{path}: {error}") from None
    except (ValueError, ArithmeticError, RecursionError):
        raise ConfigError(f"{path}: a number is too long, or a list nested too deeply") from None
    version = table.pop("version", FORMAT_VERSION)
    if str(version) != str(FORMAT_VERSION):
        raise ConfigError(f"{path}: version: this Roost reads {FORMAT_VERSION}, not {version}")
    return table


def convert(value: object, kind: type[T]) -> T:
    """Raise Mismatch, naming the key and what was expected, unless `value` fits `kind`."""
    try:
        return msgspec.convert(value, kind, strict=False)
    except msgspec.ValidationError as error:
        raise _explain(str(error), value, kind) from None


def _parse(text: str) -> Table:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError:
        # Text copied from a web page or a word processor has these in place of spaces.
        return tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " "), parse_float=Decimal)


def _tidy(value: Any, key: str) -> Any:
    if isinstance(value, dict):
        table: Table = {}
        for name, item in cast(Table, value).items():
            tidy = name.strip().lower()
            path = f"{key}.{tidy}".lstrip(".")
            if tidy in table:
                raise Mismatch(path, "given twice")
            table[tidy] = _tidy(item, path)
        return table
    if isinstance(value, list):
        return [_tidy(item, f"{key}[{n}]") for n, item in enumerate(cast(list[Any], value), 1)]
    if isinstance(value, str) and UNREADABLE in value:
        raise Mismatch(key, "has a character that is not UTF-8; save the file as UTF-8")
    if isinstance(value, Decimal) and not (value.is_finite() and value.copy_abs() < 10**15):
        raise Mismatch(key, f"expected an ordinary number, not {value}")
    if isinstance(value, Decimal) and value == int(value):
        return int(value)  # so that 5000.00 dollars suits a key that takes whole ones
    return value


def _explain(message: str, value: Any, kind: type[Any]) -> Mismatch:
    problem, _, place = message.partition(" - at `$")
    expected, key = _unwrap(inspect.type_info(kind)), ""
    for name, index in re.findall(r"\.(\w+)|\[(\d+)\]", place):
        value = value[name or int(index)]
        expected = _unwrap(_inside(expected, name or int(index)))
        key += f".{name}" if name else f"[{int(index) + 1}]"  # people count from one
    key = key.lstrip(".")
    field = problem.partition("`")[2].rpartition("`")[0]
    if problem.startswith("Object contains unknown") and isinstance(expected, inspect.StructType):
        known = [field.encode_name for field in expected.fields]
        return Mismatch(f"{key}.{field}".lstrip("."), f"unknown key; {suggest(field, known)}")
    if problem.startswith("Object missing"):
        return Mismatch(f"{key}.{field}".lstrip("."), "required, but missing")
    if not problem.startswith(("Expected", "Invalid")):
        return Mismatch(key, problem)
    # A secret of the wrong form is still a secret.
    secret = key.endswith(("password", "token"))
    shown = repr(value) if isinstance(value, str) else _JSON.encode(value).decode()
    found = "" if secret else f", not {shown[:60]}"
    return Mismatch(key, f"expected {_describe(expected)}{found}")


def _inside(outer: inspect.Type, step: str | int) -> inspect.Type:
    if isinstance(outer, inspect.Metadata):
        return _inside(outer.type, step)
    if isinstance(outer, inspect.StructType):
        by_name = {field.encode_name: field for field in outer.fields}
        return (outer.fields[step] if isinstance(step, int) else by_name[step]).type
    if isinstance(outer, inspect.TupleType) and isinstance(step, int):
        return outer.item_types[step]
    return outer.item_type if isinstance(outer, inspect.CollectionType) else inspect.AnyType()


def _unwrap(kind: inspect.Type) -> inspect.Type:
    """An optional value, when given, must be the thing itself."""
    if isinstance(kind, inspect.UnionType):
        return next(it for it in kind.types if not isinstance(it, inspect.NoneType))
    return kind


def _describe(kind: inspect.Type) -> str:
    match kind:
        case inspect.Metadata(extra_json_schema={"description": str(description)}):
            return description
        case inspect.Metadata():
            return _describe(kind.type)
        case inspect.LiteralType():
            return "one of " + ", ".join(f'"{choice}"' for choice in kind.values)
        case inspect.IntType(ge=int(low), le=int(high)):
            return f"a whole number from {low:,} to {high:,}"
        case inspect.IntType(ge=int(low)):
            return f"a whole number, {low:,} or more"
        case inspect.StructType(array_like=True):
            return "a list of " + ", ".join(field.name for field in kind.fields)
        case inspect.StructType():
            return "a table with keys such as " + ", ".join(f.name for f in kind.fields[:4])
        case inspect.CollectionType():
            least = "at least one item" if kind.min_length else "items"
            most = f" (at most {kind.max_length:,})" if kind.max_length else ""
            return f"a list of {least}{most}, each {_describe(kind.item_type)}"
        case _:
            return _PLAIN.get(type(kind), "another kind of value")


_PLAIN: dict[type, str] = {
    inspect.IntType: "a whole number",
    inspect.FloatType: "a number",
    inspect.DecimalType: "a number",
    inspect.BoolType: "true or false",
    inspect.StrType: "text in quotes",
    inspect.TimeType: "a time such as 09:30:00",
    inspect.TupleType: "a list",
}
