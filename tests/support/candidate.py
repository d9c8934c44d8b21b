"""A firm that works its client by hand, one step of certification at a time."""

import datetime
import uuid
from contextlib import suppress

from roost.harness.client import Disconnected

from support.waiting import wait_until


class Firm:
    def __init__(self, exchange, port="FIRM1"):
        self.control = exchange.control
        self.path = f"/api/certification/{port}"
        self.fix = exchange.client(port, logon=False)
        self.heard = []
        self._done = 0

    def get(self, path):
        return self.control.get(f"{self.path}/{path}")

    def post(self, path, **body):
        return self.control.post(f"{self.path}/{path}", **body)

    def checklist(self):
        return self.control.get(self.path)

    def configure(self, **body):
        return self.control.call("PUT", self.path, body)

    def run(self, *tests):
        self.post("run", tests=tests or None)

    def step(self, action):
        """The next step with this action. On the way the client logs on and keeps alive."""

        def reached():
            progress = self._progress(log_on=action != "logon")
            assert progress["running"] or progress["queued"], progress["finished"]
            step = progress["step"]
            return step and step["action"] == action and step["number"] > self._done and step

        step = wait_until(reached)
        self._done = step["number"]
        return step

    def send(self, step, **changes):
        fields = {it["tag"]: it["value"] for it in step["send"]["fields"]}
        own = {11: uuid.uuid4().hex[:8], 60: datetime.datetime.now(datetime.UTC)}
        self.fix.send(step["send"]["type"], own | fields, **changes)

    def outcome(self, log_on=True):
        """The last verdict of the run and its reason, once the run is over."""

        def over():
            progress = self._progress(log_on)
            return not (progress["running"] or progress["queued"]) and progress["finished"][-1]

        outcome = wait_until(over)
        return outcome["verdict"], outcome["reason"]

    def sell(self):
        """Take `sell-order` as far as its question. Returns that step, and the shares sold."""
        self.send(self.step("send"))
        step = self.step("answer")
        return step, int([it for it in self.heard if it.get(150) == "1"][-1][32])

    def reach_question(self):
        self.run("sell-order")
        return self.sell()

    def pass_one(self):
        self.post("answer", answer=-self.reach_question()[1])
        assert self.outcome() == ("passed", "")

    def _progress(self, log_on):
        with suppress(TimeoutError, Disconnected):
            while True:
                self.heard.append(self.fix.receive(0.005))
        progress = self.get("progress")
        step = progress["step"]
        if log_on and step and step["action"] == "logon" and not progress["logged_on"]:
            self.fix.logon()
        return progress
