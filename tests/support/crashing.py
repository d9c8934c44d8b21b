"""Kill the exchange again and again under load, then reconcile what its members were told.

python -m support.crashing KILLS [SEED]      (from the tests folder)
"""

import datetime
import random
import sys
import tempfile
import threading
from collections import Counter
from contextlib import suppress

from roost.harness.client import Disconnected, FixClient
from roost.harness.process import ExchangeProcess

SYMBOLS = ["T01", "T02"]


class Member:
    """A client that keeps its sequence numbers and recovers as FIX says to, and no other way."""

    def __init__(self, port, seed):
        self.port = port
        self.rng = random.Random(f"{seed}{port}")
        self.client = FixClient(("", 0), port, timeout=60)
        self.next_in = 1
        self.sent = {}  # by MsgSeqNum: type, fields, SendingTime
        self.reports = []
        self.open = {}
        self.answered = 0
        self.resent_to_it = self.resent_by_it = 0
        self._ahead = {}
        self._asked = False

    def connect(self, address):
        self.client.address, self.client.keeps_alive = address, False
        self._ahead, self._asked = {}, False
        self._sequence(self.client.logon(reset=False))

    def trade(self, progress):
        """Until the connection dies."""
        with suppress(Disconnected):
            while True:
                burst = [self._next_request() for _ in range(self.rng.choice([1, 5, 60]))]
                self.client.send_bytes(b"".join(burst))
                while len(self.sent) - self.answered > 40:
                    self._sequence(self.client.receive())
                    progress.release()

    def settle(self):
        """Until every request has its answer and nothing is left to come."""
        while self.answered < len(self.sent) or self._ahead:
            self._sequence(self.client.receive())
        marker = None
        while True:
            if marker is None:
                marker = f"end{self.client.next_out}"
                self.client.send("1", TestReqID=marker)
            message = self.client.receive()
            self._sequence(message)
            if message.type == "2":
                marker = None  # it was gap filled
            elif message.get(112) == marker:
                break
        while self._ahead:
            self._sequence(self.client.receive())

    def _next_request(self):
        rng, name = self.rng, f"{self.port}-{self.client.next_out}"
        price, size = f"20.{rng.randint(0, 6):02}", rng.randint(1, 5) * 100
        if self.open and rng.random() < 0.35:
            original = next(iter(self.open))
            del self.open[original]
            kind, fields = rng.choice([("F", {}), ("G", {38: size, 44: price})])
            fields |= {11: name, 41: original}
        else:
            kind, side = "D", rng.choice("12")
            fields = {11: name, 55: rng.choice(SYMBOLS), 54: side, 38: size, 40: 2, 44: price}
        now = datetime.datetime.now(datetime.UTC)
        self.sent[self.client.next_out] = kind, fields, now
        return self.client.compose(kind, fields | {52: now})

    def _sequence(self, message):
        number = int(message[34])
        if message.type == "2":
            self._resend(int(message[7]))
        if number < self.next_in:
            assert message.get(43) == "Y", f"a number was used twice: {message}"
            if message.type != "4" or int(message[36]) <= self.next_in:
                return
            number = self.next_in
        self._ahead[number] = message
        while message := self._ahead.pop(self.next_in, None):
            self.next_in = int(message.get(36, self.next_in + 1))
            self._accept(message)
        self._ahead = {number: it for number, it in self._ahead.items() if number > self.next_in}
        if self._ahead and not self._asked:
            self.client.send("2", BeginSeqNo=self.next_in, EndSeqNo=0)
        self._asked = bool(self._ahead)

    def _accept(self, message):
        assert message.type not in "35j", message
        if message.type in "89":
            self.reports.append(message)
            self.resent_to_it += 43 in message
            self.answered += is_answer(message)
            if message.get(150) in ("0", "5"):
                self.open[message[11]] = None
            elif message.get(151) == "0":
                self.open.pop(message[11], None)

    def _resend(self, first):
        now, frames = datetime.datetime.now(datetime.UTC), []
        for number in range(first, self.client.next_out):
            kind, fields, when = self.sent.get(number) or ("4", {123: "Y", 36: number + 1}, now)
            self.resent_by_it += kind != "4"
            frames.append(self.client.compose(kind, fields | {34: number, 43: "Y", 122: when}))
        self.client.send_bytes(b"".join(frames))


def is_answer(report):
    return report.type == "9" or report[150] in "08" or 41 in report


def reconcile(member, control):
    requests = Counter(fields[11] for _, fields, _ in member.sent.values())
    assert Counter(it[11] for it in member.reports if is_answer(it)) == requests
    reports = [it for it in member.reports if it.type == "8"]
    assert len({it[17] for it in reports}) == len(reports), "a report came twice"

    orders = control.get("/api/orders", port=member.port, limit=1_000_000)
    assert len(orders) == sum(kind == "D" for kind, _, _ in member.sent.values())
    told = {it[37]: (int(it[14]), int(it[151])) for it in reports}
    assert told == {it["order_id"]: (it["filled"], it["leaves"]) for it in orders}

    trades = control.get("/api/trades", port=member.port, limit=1_000_000)
    fills = {
        side["exec_id"]: (trade["price"], str(trade["quantity"]))
        for trade in trades
        for side in (trade["buyer"], trade["seller"])
        if side["port"] == member.port
    }
    assert {it[17]: it.pick(31, 32) for it in reports if it[32] != "0"} == fills
    return len(fills)


def run(kills, seed, folder):
    """FIRM1 has cancel on disconnect, and FIRM2 does not."""
    rng, members = random.Random(seed), [Member(port, seed) for port in ("FIRM1", "FIRM2")]
    for _ in range(kills):
        with ExchangeProcess("--data", folder) as exchange:
            progress, failures = threading.Semaphore(0), []

            def work(member, exchange=exchange, progress=progress, failures=failures):
                try:
                    with suppress(Disconnected, ConnectionError):
                        member.connect(exchange.fix_address)
                        member.trade(progress)
                except BaseException as failure:
                    failures.append(failure)

            threads = [threading.Thread(target=work, args=[member]) for member in members]
            for thread in threads:
                thread.start()
            # Some kills come during the logons and resends, and the rest in full flow.
            for _ in range(rng.choice([0, 1, 20, 300, 300, 1000])):
                assert progress.acquire(timeout=60), failures
            exchange.process.kill()
            for thread in threads:
                thread.join()
            assert not failures, failures
            assert "Traceback" not in exchange.log()
    with ExchangeProcess("--data", folder) as exchange:
        for member in members:
            member.connect(exchange.fix_address)
        for member in members * 2:  # one's resent orders can fill the other's
            member.settle()
        fills = sum(reconcile(member, exchange.control) for member in members)
        for member in members:
            member.client.close()
    return {
        "kills": kills,
        "requests": sum(len(it.sent) for it in members),
        "reports": sum(len(it.reports) for it in members),
        "fills": fills,
        "reports that came by resend": sum(it.resent_to_it for it in members),
        "requests resent": sum(it.resent_by_it for it in members),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as data:
        result = run(int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 1, data)
    print(", ".join(f"{count:,} {what}" for what, count in result.items()), "- all reconciled")
