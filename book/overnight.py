"""What one trading day hands to the next. Everything else ends with the day."""

import datetime

from msgspec import Struct
from msgspec.structs import replace

from .day import Day
from .hours import MIDNIGHT
from .makers import Makers
from .order import Order
from .records import Review, Sale, Trade
from .reviews import await_ruling
from .setup import Setup

UNDECIDED = ("pending", "appealed")


class Opening(Struct, frozen=True, omit_defaults=True):
    """All that is needed to start a day. The journal stores it, so it is a stored format."""

    setup: Setup
    date: datetime.date
    time: int = 0
    trading: bool = True  # False on a weekend or a holiday
    first_id: int = 1
    halted: tuple[str, ...] = ()  # by the operator; "" is the whole market
    # Rule 11.17 lets a trade be reviewed until the next open. Times here are before midnight,
    # so they are negative.
    tapes: dict[str, list[Sale]] = {}
    trades: tuple[Trade, ...] = ()
    reviews: tuple[Review, ...] = ()
    last_review_id: int = 0


def hand_over(day: Day, makers: Makers, date: datetime.date, trading: bool) -> Opening:
    securities = day.securities.values()
    setup = Setup(
        day.rules,
        tuple(replace(it.listing, previous_close=it.last_price()) for it in securities),
        tuple(day.venues.values()),
        dict(day.routing_tables),
        replace(day.index, previous_close=day.index_value or day.index.previous_close),
        tuple(book for security in securities for book in security.away.values()),
        tuple(maker.registration for maker in makers if maker.registered),
        day.policy,
    )
    stoppages = {"": day.stoppage} | {it.symbol: it.stoppage for it in securities}
    halted = tuple(symbol for symbol, stop in stoppages.items() if stop and not stop.regulatory)
    tapes, trades = _reviewable(day)
    reviews = tuple(
        replace(
            review,
            filed=review.filed - MIDNIGHT,
            decided=None if review.decided is None else review.decided - MIDNIGHT,
            exec_ids=_current(day, review.exec_ids),
            findings=tuple(
                replace(finding, exec_id=_current(day, (finding.exec_id,))[0])
                for finding in review.findings
            ),
        )
        for review in day.reviews.values()
    )
    first_id, last_review_id = day.last_id + 1, day.last_review_id
    return Opening(
        setup, date, 0, trading, first_id, halted, tapes, trades, reviews, last_review_id
    )


def take_over(day: Day, opening: Opening) -> None:
    day.last_review_id = opening.last_review_id
    for symbol, tape in opening.tapes.items():
        security = day.securities[symbol]
        security.tape = [replace(sale) for sale in tape]
        security.cleared_at = security.reopened_at = len(tape)
    orders: dict[int, Order] = {}
    for stored in opening.trades:
        security = day.securities[stored.symbol]
        executions = tuple(
            replace(side, order=orders.setdefault(side.order.id, side.order.copy()))
            for side in stored.executions
        )
        trade = replace(stored, sale=security.tape[stored.position], executions=executions)
        security.trades.append(trade)
        day.executions.update((side.id, trade) for side in executions)
    for stored in opening.reviews:
        review = day.reviews[stored.id] = replace(stored)
        if review.status == "pending":
            await_ruling(day, review)


def forget_yesterday(day: Day) -> None:
    """At the open, yesterday's trades are final, unless the CEE Panel has yet to rule."""
    day.reviews = {
        review.id: review
        for review in day.reviews.values()
        if review.filed >= 0 or review.status in UNDECIDED or (review.decided or -1) >= 0
    }
    disputed = {
        day.executions[exec_id].id
        for review in day.reviews.values()
        for exec_id in (*review.exec_ids, *(finding.exec_id for finding in review.findings))
    }
    day.executions = {
        exec_id: trade
        for exec_id, trade in day.executions.items()
        if trade.sale.time >= 0 or trade.id in disputed
    }
    for security in day.securities.values():
        security.trades = [trade for trade in security.trades if trade.id in day.executions]


def _reviewable(day: Day) -> tuple[dict[str, list[Sale]], tuple[Trade, ...]]:
    tapes: dict[str, list[Sale]] = {}
    trades: list[Trade] = []
    for security in day.securities.values():
        if not security.trades:
            continue
        # The tape is kept from the sale before the first trade to the last trade.
        first = security.trades[0].position
        while first and security.tape[first - 1].busted:
            first -= 1
        first = max(first - 1, 0)
        kept = security.tape[first : security.trades[-1].position + 1]
        tape = tapes[security.symbol] = [replace(sale, time=sale.time - MIDNIGHT) for sale in kept]
        for trade in security.trades:
            position = trade.position - first
            trades.append(replace(trade, sale=tape[position], position=position))
    return tapes, tuple(trades)


def _current(day: Day, exec_ids: tuple[int, ...]) -> tuple[int, ...]:
    """Reinstatement gives a trade new ids, and only those are handed over."""
    return tuple(day.execution(exec_id)[1].id for exec_id in exec_ids)
