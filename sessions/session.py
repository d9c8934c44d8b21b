"""One port's FIX session, which outlasts the connections that carry it."""

import datetime
from typing import NamedTuple, Protocol

import structlog

from ..config.settings import Port
from . import admission, resends
from .dictionary import ADMIN_TYPES, BEGIN_STRING, HEADER_TAGS, UNSUPPORTED_TYPES
from .engine import EngineSession, StoreError
from .fields import Fields, enclose, is_number, join, rewrite, split, value
from .store import Store
from .transmitter import Distortion

# QuickFIX holds every message that arrives ahead of a gap until the gap is filled.
MAX_BYTES_AHEAD = 8 * 2**20

log = structlog.get_logger()


class Numbers(NamedTuple):
    next_out: int
    next_in: int
    unseen_from: int  # the first message numbered since the member left; 0 while it is here


class Link(Protocol):
    """A connection, as its session sees it."""

    outbox: list[str]
    address: str

    def finish(self, reason: str) -> None: ...
    def abort(self, reason: str) -> None: ...
    def flush(self) -> None: ...


class Application(Protocol):
    def on_logon(self, session: "Session", unseen: list[str]) -> None:
        """`unseen` holds what was sent in the member's absence, if its Logon wiped the store."""

    def on_logout(self, session: "Session") -> None: ...
    def on_message(self, session: "Session", fields: Fields, text: str) -> None: ...
    def commit(self) -> None:
        """Make the work so far durable, and then flush the acceptor."""


class Batch:
    """What all sessions have done since the last commit."""

    def __init__(self) -> None:
        self.sessions: dict[str, Session] = {}
        self.store_error = ""


class Session:
    def __init__(
        self, port: Port, comp_id: str, engine: EngineSession, store: Store, batch: Batch
    ) -> None:
        self.port = port
        self.name = port.sender_comp_id
        self.link: Link | None = None
        self.distortion: Distortion | None = None
        self.heartbeat_seconds = 0
        self.since: datetime.datetime | None = None  # the last logon or logout
        self.last_problem = ""
        self.store = store
        self.engine = engine
        self.unkept_from = 0  # while the store cannot be written: the first number not in it
        self.was_reset = False  # since the trading day began
        self.unseen_from = engine.numbers()[0]
        self.resending = range(0)  # what a ResendRequest is still owed
        self._comp_id = comp_id
        self._batch = batch
        self._sub_ids = ""
        self._farewell = ""  # why we sent a Logout
        self._gap_until = 0  # the highest number that QuickFIX may be holding back
        self._bytes_ahead = 0

    @property
    def numbers(self) -> Numbers:
        return Numbers(*self.engine.numbers(), self.unseen_from)

    def send(self, kind: str, body: str, groups: bool = False, keep: bool = True) -> None:
        """Number and store a message. It leaves at the next commit, or by a later resend.

        `body` is SOH-ended fields, any header fields first. Say so if it has repeating groups.
        """
        self._batch.sessions[self.name] = self
        sent = self.link.outbox if self.link else []
        if not keep:
            self.engine.keep_messages(False)
        if not self.engine.send(f"35={kind}\x01{self._sub_ids}{body}", sent, groups):
            self._batch.store_error = f"the message store of {self.name} cannot be written"
        if not keep:
            self.engine.keep_messages(not self.unkept_from)

    def log_on(self, link: Link, text: str, logon: Fields, application: Application) -> None:
        """The Logon has been admitted."""
        next_out, _ = self.engine.numbers()
        wiped = logon.get("141") == "Y" and 0 < self.unseen_from < next_out
        unseen = self.store.read(self.unseen_from, next_out) if wiped else []
        self.link, self.unseen_from = link, 0
        self.was_reset |= logon.get("141") == "Y"
        self.heartbeat_seconds = admission.heartbeat_interval(logon)
        self._gap_until = self._bytes_ahead = 0
        self._mirror(logon)
        self._batch.sessions[self.name] = self
        self._converse(link, rewrite(text, {"108": self.heartbeat_seconds}), logon, application)
        if not self.engine.is_logged_on():
            link.finish("QuickFIX refused the Logon")
            return
        self.since, self.last_problem = datetime.datetime.now(datetime.UTC), ""
        log.info("logon", port=self.name, address=link.address, reset=logon.get("141") == "Y")
        application.on_logon(self, unseen)

    def receive(self, link: Link, text: str, fields: Fields, application: Application) -> None:
        self._batch.sessions[self.name] = self
        kind = fields.get("35", "")
        if not is_number(fields.get("34", "")):
            self.hang_up(f"MsgSeqNum (34) is {admission.shown(fields, '34')}; expected a number")
            return
        if "50" in fields or "57" in fields:
            self._mirror(fields)
        if kind in ADMIN_TYPES or kind in UNSUPPORTED_TYPES or self._gap_until:
            self._converse(link, text, fields, application)
            return
        spoken = len(link.outbox)
        delivered, ended = self.engine.receive(text, link.outbox, after_gap=False)
        if delivered:
            application.on_message(self, fields, text)
        if ended or not delivered:
            self._review(link, link.outbox[spoken:], text, fields, ended)

    def tick(self) -> None:
        link = self.link
        if link is None or (self.distortion and self.distortion.silent):
            return
        spoken = len(link.outbox)
        ended = self.engine.tick(link.outbox)
        if len(link.outbox) > spoken:
            self._batch.sessions[self.name] = self
            self._check_stored(link.outbox[-1])
        if ended:
            silence = f"no heartbeat within HeartBtInt, {self.heartbeat_seconds} seconds"
            link.finish(silence)

    def resend(self, numbers: range) -> None:
        if self.link:
            self.link.outbox += resends.replay(self.engine, self._comp_id, self.name, numbers)
            self._batch.sessions[self.name] = self

    def resend_more(self) -> None:
        self.resend(self.resending[: resends.SLICE])
        self.resending = self.resending[resends.SLICE :]

    def log_out(self, text: str) -> None:
        """Send a Logout. The connection ends on the member's answer, or two seconds on."""
        if self.link:
            self._farewell = self._farewell or text
            self._batch.sessions[self.name] = self
            self.engine.log_out(text, self.link.outbox)

    def hang_up(self, text: str) -> None:
        """Send a Logout and do not wait for the answer."""
        if link := self.link:
            self.log_out(text)
            link.finish(text)

    def detach(self, reason: str, application: Application) -> None:
        reason, self._farewell = self._farewell or reason, ""
        self.engine.disconnect()
        self.link, self.resending, self.distortion = None, range(0), None
        self.unseen_from = self.engine.numbers()[0]
        self.since, self.last_problem = datetime.datetime.now(datetime.UTC), reason
        self._batch.sessions[self.name] = self
        log.info("logout", port=self.name, reason=reason or "the member logged out")
        application.on_logout(self)

    def set_numbers(self, next_out: int, next_in: int) -> None:
        """Stored messages from `next_out` on are forgotten, so that no resend finds them."""
        before = self.engine.numbers()[0]
        if next_out < before:
            self.trim_store(1, next_out)
        self.engine.set_numbers(next_out, next_in)
        self.unseen_from = min(self.unseen_from, next_out)
        self._batch.sessions[self.name] = self

    def trim_store(self, first: int, end: int) -> None:
        try:
            self.engine.reload_store()  # flushes whatever a failed write left behind
            self.store.trim(first, end)
        except OSError as error:
            raise StoreError(f"the message store of {self.name}: {error.strerror}") from None
        self.engine.reload_store()

    def stop_keeping(self, first: int) -> None:
        """Store no message from this number on. Zero starts storing again."""
        self.unkept_from = first
        self.engine.keep_messages(not first)

    def forget_unseen(self) -> None:
        if self.unseen_from:
            self.unseen_from = self.engine.numbers()[0]

    def _converse(self, link: Link, text: str, fields: Fields, application: Application) -> None:
        """The slower way in: for session messages, and for anything while a gap is open."""
        kind, sent = fields.get("35", ""), list[str]()
        latest = self.engine.numbers()[0] - 1
        wanted = resends.wanted(fields, latest) if kind == "2" else None
        if kind in UNSUPPORTED_TYPES:  # the gateway answers it, so its body need not validate
            text = _header_only(text, kind)
        elif wanted:
            text = rewrite(text, {"7": wanted[0], "16": wanted[: resends.SLICE][-1]})
        elif wanted is not None:  # QuickFIX would answer with a gap fill that goes backwards
            why = f"there is nothing to resend in that range; the last message sent is {latest}"
            self.send("3", join([("45", fields["34"]), ("372", 2), ("373", 5), ("58", why)]))
            text = _header_only(text, "0")
        delivered, ended = self.engine.receive(text, sent, after_gap=True)
        if wanted and any(value(message, "43") == "Y" for message in sent):
            sent, self.resending = resends.in_order(sent, wanted[0]), wanted[resends.SLICE :]
        link.outbox += sent
        for message in delivered:
            application.on_message(self, dict(split(message)), message)
        self._review(link, sent, text, fields, ended)

    def _review(self, link: Link, sent: list[str], text: str, fields: Fields, ended: bool) -> None:
        """Work out what QuickFIX made of a message that it did not simply deliver."""
        rejected = next((it for it in sent if value(it, "35") == "3"), "")
        logout = next((it for it in sent if value(it, "35") == "5"), "")
        if rejected:
            self.last_problem = f"message {fields['34']} was rejected: {value(rejected, '58')}"
        if sent:
            self._check_stored(sent[-1])
        if ended or logout:
            link.finish(self._diagnose(fields, value(logout, "58")))
            return
        number, expected = int(fields["34"]), self.engine.numbers()[1]
        if number > expected:
            self._gap_until = max(self._gap_until, number)
            self._bytes_ahead += len(text)
            if self._bytes_ahead > MAX_BYTES_AHEAD:
                self.hang_up(f"too much was sent without resending from MsgSeqNum {expected}")
        elif expected > self._gap_until:
            self._gap_until = self._bytes_ahead = 0

    def _diagnose(self, fields: Fields, said: str) -> str:
        """Why this message ended the session. Empty for a proper Logout."""
        if fields["8"] != BEGIN_STRING:
            return f"BeginString (8) is {fields['8']}; expected {BEGIN_STRING}"
        if (fields.get("49"), fields.get("56")) != (self.name, self._comp_id):
            return f"a CompID is wrong; expected 49={self.name} and 56={self._comp_id}"
        if problem := admission.clock_problem(fields) or said:
            return problem
        return "" if fields.get("35") == "5" else self.last_problem or "a message out of place"

    def _check_stored(self, text: str) -> None:
        if value(text, "43") != "Y" and int(value(text, "34")) >= self.engine.numbers()[0]:
            self._batch.store_error = f"the message store of {self.name} cannot be written"

    def _mirror(self, fields: Fields) -> None:
        """Replies, and unsolicited reports too, carry the member's sub-ids the other way round."""
        sub_ids = fields.get("57", ""), fields.get("50", "")
        if sub_ids != self.engine.sub_ids:
            self.engine.sub_ids = sub_ids
            self._sub_ids = join(
                pair for pair in zip(("50", "57"), sub_ids, strict=True) if pair[1]
            )


def _header_only(text: str, kind: str) -> str:
    header = (pair for pair in split(text)[3:] if pair[0] in HEADER_TAGS)
    return enclose(join([("35", kind), *header]))
