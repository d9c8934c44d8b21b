"""The one way into the book: every command is timed, applied and journaled here.

Reports are numbered and stored as commands are applied, but nothing leaves until `commit` has
written those commands, and the sessions' sequence numbers, as one journal record. After a crash
the journal is the truth, and whatever the session stores hold beyond it was never sent.
"""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Literal

import structlog

from ..book.commands import CancelAll, Command, ListSymbol, Tick
from ..book.events import Event
from ..book.exchange import Exchange
from ..book.hours import MIDNIGHT, SECOND, format_time
from ..book.overnight import Opening
from ..book.reasons import NotAllowed
from ..config.settings import Config
from ..sessions.acceptor import Acceptor
from ..sessions.engine import StoreError
from . import journal, numbering, recovery
from .clock import Clock
from .data_folder import DataFolder
from .journal import Entry, Header, JournalError, Record, Writer

# After a failed write, order entry starts again once this much can be written.
HEADROOM_BYTES = 2**20
RETRY_SECONDS = 1.0

# Why there is a new Exchange: the next day, an operator's reset, or unsaved work undone.
Cause = Literal["day", "reset", "rollback"]

log = structlog.get_logger()


class Stopped(Exception):
    """Nothing can be journaled, so nothing may change."""


class Sequencer:
    exchange: Exchange
    _writer: Writer

    def __init__(
        self, config: Config, folder: DataFolder, clock: Clock, acceptor: Acceptor
    ) -> None:
        self.config = config
        self.clock = clock
        self.stopped = ""  # why order entry is stopped, if it is
        self.command_count = 0
        self.on_events: list[Callable[[list[Event]], None]] = []  # not yet committed
        self.on_commit: list[Callable[[], None]] = []  # those events may now be told
        self.on_open: list[Callable[[Cause], None]] = []
        self.on_resume: list[Callable[[], None]] = []
        self._folder = folder
        self._acceptor = acceptor
        self._sync = config.settings.journal.sync
        self._pending: list[Entry] = []
        self._numbers: journal.SequenceNumbers = {}  # as last committed
        self._numbers_at_opening: journal.SequenceNumbers = {}
        self._timer: asyncio.TimerHandle | None = None
        self._timer_due = -1
        self._day_ends = clock.day_ends(config.setup.rulebook.hours)

    @property
    def journal_bytes(self) -> int:
        return self._writer.size

    def start(self) -> None:
        """Recover from the journal, or begin one."""
        paths = journal.files(self._folder.path)
        if paths:
            self._recover(paths[-1])
        else:
            opening = self._blank_opening(0)
            self._begin(opening, opening.time)
        self._catch_up()

    def submit(self, command: Command) -> list[Event]:
        """Raises NotAllowed or Stopped, and has then changed nothing. The caller commits."""
        if self.stopped:
            raise Stopped(self.stopped)
        return self._apply(command, self.now())

    def now(self) -> int:
        """The exchange time, with every timer up to it fired."""
        now = self.clock.now()
        if now >= self._day_ends:
            # Ending a day commits, which must not happen in the middle of a member's message.
            now, self._timer_due = self._day_ends - 1, -1
        if now >= self.exchange.next_timer and not self.stopped:
            self._apply(Tick(), now)
        return now

    def execute(self, command: Command) -> list[Event]:
        """Submit and commit: when this returns, the reports have been handed to the sockets."""
        try:
            return self.submit(command)
        finally:
            self._commit_or_raise()

    def move_clock(self, time_of_day: int) -> None:
        now = self.clock.now()
        if time_of_day < now and self.clock.can_be_moved:
            raise NotAllowed(f"the clock only moves forward, and it is already {format_time(now)}")
        self._set_clock(time_of_day)

    def advance_clock(self, microseconds: int) -> None:
        self._set_clock(self.clock.now() + microseconds)

    def reset(self) -> None:
        """The configured market again, with the clock back at its start. Sessions carry on."""
        self.execute(CancelAll("the exchange was reset"))
        for session in self._acceptor.sessions.values():
            session.forget_unseen()
            session.distortion = None
        opening = self._blank_opening(self.exchange.day.last_id)
        self._switch(opening, opening.time, "reset")
        self.execute(Tick())

    def commit(self) -> None:
        acceptor = self._acceptor
        if (self._pending or acceptor.batch.sessions) and not self.stopped:
            self._write()
        acceptor.flush()
        for hook in self.on_commit:
            hook()
        if not self.clock.frozen and self.exchange.next_timer != self._timer_due:
            self._set_timer()

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
        if not self.stopped:
            with suppress(OSError):  # only the clock's last reading would be lost
                self._writer.append(Record(min(self.clock.now(), MIDNIGHT - 1)))
        self._writer.close()

    def _apply(self, command: Command, now: int) -> list[Event]:
        try:
            events = self.exchange.apply(command, now)
        except NotAllowed:
            raise
        except Exception:
            # The book may be half changed. Keep what came before, and rebuild it from that.
            self.commit()
            self.exchange = recovery.replay(self._writer.path).exchange
            self._announce("rollback")
            raise
        self._pending.append((now, command))
        self.command_count += 1
        for listener in self.on_events:
            listener(events)
        return events

    def _set_clock(self, reading: int) -> None:
        if not self.clock.can_be_moved:
            raise NotAllowed("the wall clock follows New York and cannot be moved")
        self._commit_or_raise()
        self.clock.set(self.clock.date, reading)
        self._catch_up()
        self.execute(Tick())

    def _commit_or_raise(self) -> None:
        self.commit()
        if self.stopped:
            raise Stopped(self.stopped)

    def _write(self) -> None:
        batch = self._acceptor.batch
        numbers: journal.SequenceNumbers = {name: it.numbers for name, it in batch.sessions.items()}
        try:
            if batch.store_error:
                raise OSError(0, f"{batch.store_error}; the disk may be full")
            if self._sync:
                for session in batch.sessions.values():
                    session.store.sync()
            self._writer.append(Record(min(self.clock.now(), MIDNIGHT - 1), self._pending, numbers))
        except OSError as error:
            self._stop(error)
        else:
            self._pending = []
            self._numbers.update(numbers)

    def _stop(self, error: OSError) -> None:
        """Undo what could not be journaled. No member has heard of it."""
        self.stopped = f"order entry is stopped: the disk is full or failing ({error.strerror})"
        log.error("stopped", reason=self.stopped, folder=str(self._folder.path))
        with suppress(OSError):
            self._folder.note_unjournaled(True)
        numbering.unsay(self._acceptor, self._numbers, everything=bool(self._pending))
        if self._pending:
            self._pending = []
            self.exchange = recovery.replay(self._writer.path).exchange
            self._announce("rollback")
        asyncio.get_running_loop().call_later(RETRY_SECONDS, self._try_to_resume)

    def _try_to_resume(self) -> None:
        try:
            self._writer.probe(HEADROOM_BYTES)
            numbering.repair(self._acceptor)
            numbers = numbering.current(self._acceptor)
            self._writer.append(Record(self.exchange.day.now, [], numbers))
            self._folder.note_unjournaled(False)
        except (OSError, StoreError):
            asyncio.get_running_loop().call_later(RETRY_SECONDS, self._try_to_resume)
            return
        self.stopped, self._numbers, self._timer_due = "", numbers, -1
        log.info("resumed", reason="the journal can be written again")
        for hook in self.on_resume:
            hook()
        self.commit()

    def _set_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer_due = self.exchange.next_timer
        if not self.stopped:
            wait = (min(self._timer_due, self._day_ends) - self.clock.now()) / SECOND
            # The wall clock can jump, as it does when a laptop wakes.
            self._timer = asyncio.get_running_loop().call_later(min(wait, 60), self._catch_up)

    def _catch_up(self) -> None:
        while not self.stopped and self.clock.now() >= self._day_ends:
            self._apply(Tick(), MIDNIGHT - 1)
            self.commit()
            if not self.stopped:
                self._next_day()
        self.now()
        self._timer_due = -1
        self.commit()

    def _next_day(self) -> None:
        date, now = self.clock.tomorrow(self.exchange.day.rules.hours)
        with suppress(StoreError):
            numbering.forget_before(self._acceptor, self._numbers_at_opening)
        self._switch(self.exchange.hand_over(date, self.clock.trades_on(date)), now, "day")

    def _switch(self, opening: Opening, now: int, cause: Cause) -> None:
        finished = self._writer
        try:
            self._begin(opening, now)
        except OSError as error:
            self._stop(error)
            return
        finished.close()
        log.info("new day" if cause == "day" else cause, date=str(opening.date))
        self._announce(cause)

    def _begin(self, opening: Opening, now: int) -> None:
        numbers = self._numbers_at_opening = numbering.current(self._acceptor)
        header = Header(self.config.setup, opening, numbers)
        self._writer = Writer.create(self._folder.path, header, self._sync)
        self.exchange, self._numbers = Exchange(opening), dict(numbers)
        self.clock.set(opening.date, now)
        if keep := self.config.settings.journal.keep_files:
            for path in journal.files(self._folder.path)[: -keep - 1]:
                path.unlink()

    def _blank_opening(self, last_id: int) -> Opening:
        date, start = self.clock.start()
        # Ids start from the real time, so that they do not repeat even in a new data folder.
        first_id = max(last_id + 1, 36**11 + time.time_ns() // 1000)
        return Opening(self.config.setup, date, start, self.clock.trades_on(date), first_id)

    def _recover(self, path: Path) -> None:
        found = recovery.replay(path)
        changes = recovery.differences(found.header.configured, self.config.setup)
        if changes and not found.untouched:
            raise JournalError(
                f"{path}: the config has changed in a way that would alter the replay: "
                f"{', '.join(changes[:10])}. Undo the change and run `roost reset` before making "
                "it, or use a new data folder"
            )
        if found.torn:
            log.warning("torn last record dropped", journal=str(path), bytes=found.torn)
        numbering.restore(self._acceptor, found.numbers, self._folder.unjournaled)
        self._writer = Writer(path, found.end, self._sync)
        self.exchange, self._numbers = found.exchange, numbering.current(self._acceptor)
        self._writer.append(Record(found.time, [], self._numbers))
        self._folder.note_unjournaled(False)
        opening, self._numbers_at_opening = found.header.opening, found.header.numbers
        self.clock.set(opening.date, found.time)
        if changes:
            first_id = found.exchange.day.last_id + 1
            fresh = Opening(self.config.setup, opening.date, found.time, opening.trading, first_id)
            self._switch(fresh, found.time, "reset")
        for listing in recovery.additions(self.config.setup, self.exchange):
            self.submit(ListSymbol(listing))
        log.info(
            "recovered",
            commands=found.commands,
            date=str(opening.date),
            time=format_time(found.time),
        )

    def _announce(self, cause: Cause) -> None:
        for hook in self.on_open:
            hook(cause)
