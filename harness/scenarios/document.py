"""YAML as it was typed: every value is text, and every part knows its line.

YAML's own typing would make 8.10 a float, `no` false, 09:30:00 a count of seconds and 010 eight.
"""

import re
from collections.abc import Callable, Collection, Iterator
from typing import Any, Self, cast

import yaml

from ...config.errors import suggest
from ...config.text import UNREADABLE

MAX_DEPTH = 40
MAX_NODES = 1_000_000  # with every alias counted in full

_PARSER: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]")
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_CURLY_QUOTE = re.compile("[\u2018\u2019\u201c\u201d]")


class Text(str):
    line: int

    def __new__(cls, text: str, line: int) -> Self:
        made = super().__new__(cls, text)
        made.line = line
        return made


class Items(list["Node"]):
    line = 0


class Table(dict[str, "Node"]):
    line = 0


Node = Text | Items | Table


class Mistake(Exception):
    """Something wrong in a scenario file. `where` is a line number or a part of the file."""

    def __init__(self, where: object, text: str) -> None:
        super().__init__(text)
        self.line = where if isinstance(where, int) else line_of(where)


def line_of(part: object) -> int:
    return getattr(part, "line", 0)


def parse(source: str) -> list[Node]:
    """Each document in the text."""
    # Text pasted from a log brings its SOH, and from a web page its hard spaces and code fence.
    source = _FENCE.sub("", source)
    source = source.replace("\x01", "|").replace("\N{NO-BREAK SPACE}", " ")
    if found := _CONTROL.search(source):
        line = source.count("\n", 0, found.start()) + 1
        raise Mistake(line, f"{found[0]!a} is a control character; save the file as plain text")
    try:
        return _Builder(cast(Any, yaml).parse(source, _PARSER)).documents()
    except yaml.MarkedYAMLError as error:
        # A key with no colon, or a bracket left open, is noticed only further on.
        unfinished = re.search("simple key|flow|quoted", error.context or "")
        mark = error.context_mark if unfinished else error.problem_mark
        line = mark.line if mark else 0
        typed = "".join(source.split("\n")[line : line + 1])
        _scalar(typed.partition("#")[0], line + 1)  # an unreadable character may be the cause
        hint = "indent with spaces, not tabs" if "\t" in typed else _QUOTING
        raise Mistake(line + 1, f"not valid YAML: {error.problem}; {hint}") from None


_QUOTING = "check the indentation, and put quotes round a value with ': ' or a bracket in it"


class _Builder:
    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._count = 0

    def documents(self) -> list[Node]:
        nodes = (self._node(it, 0) for it in self._events if isinstance(it, yaml.NodeEvent))
        return [node for node in nodes if node != ""]

    def _node(self, event: Any, depth: int) -> Node:
        line, before = int(event.start_mark.line) + 1, self._count
        if depth > MAX_DEPTH or self._count > MAX_NODES:
            raise Mistake(line, f"the limits are {MAX_DEPTH} levels and {MAX_NODES:,} values")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise Mistake(line, f"*{event.anchor} names no anchor; if it is text, quote it")
            node, size = self._anchors[event.anchor]
            self._count += size
            return node
        self._count += 1
        if event.tag:
            raise Mistake(line, f"{event.tag} is a YAML tag, and every value is text; drop it")
        if isinstance(event, yaml.ScalarEvent):
            node = _scalar(event.value, line)
        else:
            node = self._collection(isinstance(event, yaml.MappingStartEvent), line, depth)
        if event.anchor:
            self._anchors[event.anchor] = node, self._count - before
        return node

    def _collection(self, is_table: bool, line: int, depth: int) -> Items | Table:
        items, table = Items(), Table()
        items.line = table.line = line
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            items.append(self._node(event, depth + 1))
        if not is_table:
            return items
        for key, value in zip(items[::2], items[1::2], strict=True):
            if as_text(key, "a key") in table:
                raise Mistake(key, f"{key} is given twice")
            table[as_text(key, "a key")] = value
        return table


def _scalar(value: str, line: int) -> Text:
    if UNREADABLE in value:
        raise Mistake(line, "a character here is not UTF-8; save the file as UTF-8")
    if _CURLY_QUOTE.match(value):
        raise Mistake(line, f'{value[:40]} starts with a curly quote; use a plain one, "')
    return Text(value.strip(), line)


def as_text(node: Node, what: str) -> Text:
    if not isinstance(node, Text):
        raise Mistake(node, f"expected {what} as plain text, not {_kind(node)}")
    return node


def as_table(node: Node, what: str) -> Table:
    if not isinstance(node, Table):
        raise Mistake(node, f"expected {what} as `key: value` pairs, not {_kind(node)}")
    return node


def as_list(node: Node | None) -> list[Node]:
    """One item may stand for a list of one."""
    if not node:
        return []
    return node if isinstance(node, Items) else [node]


def keyed(node: Node, what: str, known: Collection[str], required: Collection[str] = ()) -> Table:
    """A table whose keys, in any letter case, are all known."""
    table = Table()
    table.line = node.line
    for key, value in as_table(node, what).items():
        name = key.lower()
        if name not in known:
            raise Mistake(key, f"unknown key {key!r} in {what}; {suggest(name, known)}")
        if name in table:
            raise Mistake(key, f"{key} is given twice")
        table[Text(name, line_of(key))] = value
    for name in required:
        if not table.get(name):
            raise Mistake(node, f"{what} needs `{name}`")
    return table


def texts(node: Node) -> Iterator[Text]:
    """Every value, in the order written."""
    if isinstance(node, Text):
        yield node
    else:
        for child in node.values() if isinstance(node, Table) else node:
            yield from texts(child)


def rewritten(node: Node, change: Callable[[str], str]) -> Node:
    """A copy, with every key and value changed."""
    if isinstance(node, Text):
        return Text(change(node), node.line)
    if isinstance(node, Items):
        copy = Items(rewritten(item, change) for item in node)
    else:
        copy = Table(
            (Text(change(key), line_of(key)), rewritten(value, change))
            for key, value in node.items()
        )
    copy.line = node.line
    return copy


def _kind(node: Node) -> str:
    if isinstance(node, Text):
        return repr(node[:40]) if node else "nothing"
    return "a list" if isinstance(node, Items) else "`key: value` pairs"
