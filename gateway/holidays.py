"""The days on which US equity markets are shut. Early closes are not modelled."""

import calendar
from datetime import date, timedelta
from functools import cache


def is_trading_day(day: date) -> bool:
    return day.weekday() < calendar.SATURDAY and day not in _holidays(day.year)


@cache
def _holidays(year: int) -> frozenset[date]:
    return frozenset(
        {
            _observed(date(year, 1, 1)),  # on a Saturday it falls in the old year, and is lost
            _first(calendar.MONDAY, date(year, 1, 15)),  # Martin Luther King Jr. Day
            _first(calendar.MONDAY, date(year, 2, 15)),  # Washington's Birthday
            _easter(year) - timedelta(days=2),
            _first(calendar.MONDAY, date(year, 5, 25)),  # Memorial Day
            _observed(date(year, 6, 19)),
            _observed(date(year, 7, 4)),
            _first(calendar.MONDAY, date(year, 9, 1)),  # Labor Day
            _first(calendar.THURSDAY, date(year, 11, 22)),  # Thanksgiving
            _observed(date(year, 12, 25)),
        }
    )


def _first(weekday: int, start: date) -> date:
    return start + timedelta(days=(weekday - start.weekday()) % 7)


def _observed(day: date) -> date:
    return day + timedelta(days={calendar.SATURDAY: -1, calendar.SUNDAY: 1}.get(day.weekday(), 0))


def _easter(year: int) -> date:
    """The Sunday after the Paschal full moon, by the Gregorian epact."""
    golden, century = year % 19 + 1, year // 100 + 1
    epact = (11 * golden + 20 + (8 * century + 5) // 25 - 5 - (3 * century // 4 - 12)) % 30
    epact += epact == 24 or (epact == 25 and golden > 11)
    full_moon = date(year, 3, 21) + timedelta(days=(23 - epact) % 30)
    return _first(calendar.SUNDAY, full_moon + timedelta(days=1))
