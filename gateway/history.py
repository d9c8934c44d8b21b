"""Looking back: events in plain words, and what the journal says about an order or the trades."""

import datetime
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..book import events as e
from ..book.commands import NewOrder
from ..book.exchange import Exchange
from ..book.ids import format_id, parse_id
from ..book.instructions import PLAIN
from ..book.order import Order
from ..book.prices import format_price
from ..book.records import Trade
from . import journal


class Moment(NamedTuple):
    date: datetime.date
    time: int
    port: str
    order_id: int  # zero for an order that was refused
    client_id: str
    text: str


def describe(event: e.Event) -> str:
    """Empty for an event that is about no order."""
    match event:
        case e.Accepted(order=order):
            return f"accepted: {describe_terms(order.terms)}{_standing(order)}"
        case e.Replaced(order=order):
            terms = describe_terms(order.terms)
            return f"replaced {event.original_id}: {terms}; {order.leaves} open{_standing(order)}"
        case e.Collared():
            limit, reference = format_price(event.order.limit), format_price(event.reference)
            return f"collared at {limit}, from an Initial NBBO of {reference}"
        case e.Filled():
            return (
                f"filled {event.quantity} at {format_price(event.price)} on {event.venue} "
                f"({event.liquidity}), ExecID {format_id(event.exec_id)}; {event.order.leaves} open"
            )
        case e.Routed():
            return f"routed {event.quantity} at {format_price(event.price)} to {event.venue}"
        case e.Returned():
            return f"{event.venue} answered, and returned {event.quantity} unfilled"
        case e.Repriced(order=order):
            return f"repriced{_standing(order) or '; off the book'}"
        case e.Decremented():
            return f"{event.text}; {event.order.leaves} open"
        case e.Cancelled():
            return f"cancelled ({event.reason}): {event.text}"
        case e.TradeAmended():
            fill = f"{event.quantity} at {format_price(event.price)}"
            kind = type(event).__name__.lower()
            return f"{kind} {fill}, ExecID {format_id(event.exec_id)}: {event.text}"
        case e.Rejected():
            return f"refused ({event.reason}): {describe_terms(event.request)}: {event.text}"
        case e.CancelRejected():
            kind = type(event.request).__name__.lower()
            return f"{kind} {event.request.client_id} refused ({event.reason}): {event.text}"
        case _:
            return ""


def describe_terms(terms: NewOrder) -> str:
    how = terms.instructions
    price = f"at {format_price(terms.price)}" if terms.price else "" if how.peg else "at market"
    words = [f"{terms.side} {terms.quantity} {terms.symbol} {price}".strip(), terms.time_in_force]
    for name in how.__struct_fields__:
        value = getattr(how, name)
        if value != getattr(PLAIN, name):
            if how.mtp and name == "mtp":
                value = f"{how.mtp.modifier} within {how.mtp.identifier}"
            elif name in ("peg_offset", "discretion"):
                value = format_price(value)
            words.append(name if value is True else f"{name} {value}")
    return ", ".join(words).replace("_", " ")


def life_of(folder: Path, name: str) -> list[Moment]:
    """Every order that has had this ClOrdID or OrderID, from the first journal to the last."""
    wanted = {parse_id(name)} - {0}
    # An order's early events come before the replace or cancel that gives it the name.
    for _, event in _events(folder):
        if isinstance(event, e.OrderEvent) and name in (
            event.order.terms.client_id,
            event.request_id if isinstance(event, e.Cancelled) else None,
        ):
            wanted.add(event.order.id)
    moments: list[Moment] = []
    for date, event in _events(folder):
        if isinstance(event, e.Rejected) and event.request.client_id == name:
            moments.append(Moment(date, event.time, event.request.port, 0, name, describe(event)))
        elif isinstance(event, e.OrderEvent | e.CancelRejected):
            order = event.order
            if order and order.id in wanted:
                port, client_id = order.terms.port, order.terms.client_id
                moments.append(Moment(date, event.time, port, order.id, client_id, describe(event)))
    return moments


def trades(folder: Path) -> Iterator[tuple[datetime.date, Trade]]:
    """Each trade once, as it finally stood: a ruling can come the next morning."""
    held: dict[int, tuple[datetime.date, Trade]] = {}
    for path in journal.files(folder):
        reader = journal.Reader(path)
        exchange = Exchange(reader.header.opening)
        carried = dict(exchange.day.executions)
        yield from (entry for trade_id, entry in held.items() if trade_id not in carried)
        entries = [(date, carried[it]) for it, (date, _) in held.items() if it in carried]
        for _ in _replay(reader, exchange):
            pass
        today = {it.id: it for it in exchange.day.executions.values() if it.sale.time >= 0}
        entries += ((exchange.day.date, trade) for trade in today.values())
        held = {trade.id: (date, trade) for date, trade in entries}
    yield from held.values()


def _events(folder: Path) -> Iterator[tuple[datetime.date, e.Event]]:
    for path in journal.files(folder):
        reader = journal.Reader(path)
        for event in _replay(reader, Exchange(reader.header.opening)):
            yield reader.header.opening.date, event


def _replay(reader: journal.Reader, exchange: Exchange) -> Iterator[e.Event]:
    for record in reader.records():
        for now, command in record.commands:
            yield from exchange.apply(command, now)


def _standing(order: Order) -> str:
    ranked = f"; ranked at {format_price(order.ranked)}" if order.ranked else ""
    return ranked + (f", displayed at {format_price(order.displayed)}" if order.displayed else "")
