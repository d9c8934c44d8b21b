"""An emulated primary listing market, which issues the pauses that Rule 11.18(d) answers."""

from collections import deque
from functools import partial

from . import halts
from .day import Day
from .hours import MINUTE, SECOND, since_midnight
from .records import Sale, Trigger
from .security import Security


class Primary:
    """Watches one Circuit Breaker Security's tape."""

    def __init__(self, day: Day, security: Security) -> None:
        self._security = security
        self._read = len(security.tape)
        self._paused_until = 0
        # The window's highest and lowest sales, and those in line to succeed them.
        self._highs: deque[Sale] = deque()
        self._lows: deque[Sale] = deque()
        self.reread(day)

    def watch(self, day: Day) -> None:
        tape, rule = self._security.tape, day.rules.pauses
        while self._read < len(tape):
            position, sale = self._read, tape[self._read]
            self._read += 1
            if sale.busted or sale.time < self._paused_until or self._security.stoppage:
                continue
            in_hours = since_midnight(rule.start) <= sale.time < since_midnight(rule.end)
            trigger = self._trigger(day, sale) if in_hours else None
            if trigger:
                self._pause(day, trigger, position)
            else:
                self._remember(sale)

    def reread(self, day: Day) -> None:
        """A bust, a correction or a reopening has changed which sales count."""
        self._highs.clear()
        self._lows.clear()
        start = max(day.now - day.rules.pauses.window_minutes * MINUTE, self._paused_until)
        for sale in self._security.tape[self._security.reopened_at : self._read]:
            if sale.time >= start and not sale.busted:
                self._remember(sale)

    def reopen(self, day: Day) -> None:
        self._paused_until = 0
        self.reread(day)

    def _remember(self, sale: Sale) -> None:
        for extremes, sign in ((self._highs, 1), (self._lows, -1)):
            while extremes and (sale.price - extremes[-1].price) * sign >= 0:
                extremes.pop()
            extremes.append(sale)

    def _trigger(self, day: Day, sale: Sale) -> Trigger | None:
        """A sale 10% or more from any sale in the five minutes before it."""
        rule = day.rules.pauses
        for extremes, sign in ((self._highs, -1), (self._lows, 1)):
            while extremes and extremes[0].time < sale.time - rule.window_minutes * MINUTE:
                extremes.popleft()
            if extremes:
                threshold = extremes[0].price * (100 + sign * rule.trigger_percent) / 100
                if (sale.price - threshold) * sign >= 0:
                    return Trigger(round(threshold), "up" if sign > 0 else "down")
        return None

    def _pause(self, day: Day, trigger: Trigger, position: int) -> None:
        self._paused_until = day.now + day.rules.pauses.primary_minutes * MINUTE
        self._highs.clear()
        self._lows.clear()
        arrival = day.now + day.policy.primary_delay_seconds * SECOND
        day.at(arrival, partial(self._deliver, day, trigger, position, self._paused_until))

    def _deliver(self, day: Day, trigger: Trigger, position: int, resumes: int) -> None:
        if position >= self._security.reopened_at and self._security.stoppage is None:
            stoppage = halts.pause(day, self._security, trigger, position)
            day.at(max(resumes, day.now), partial(halts.end, day, self._security, stoppage))
