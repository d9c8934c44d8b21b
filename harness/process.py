"""A private exchange, in a process of its own.

QuickFIX's session ids are global to a process, so the exchange never shares one with a client.
"""

import os
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

from .client import FixClient
from .control import Control, ControlError

START_SECONDS = 120
STOP_SECONDS = 10

_READY = re.compile(r"roost ready fix=(\S+):(\d+) http=(\S+)")


class StartError(Exception):
    """The text is what the exchange said."""


class ExchangeProcess:
    """`roost serve` on free loopback ports. It also ends if this process does."""

    def __init__(
        self, *arguments: str | Path, command: Sequence[str] = (), token: str = ""
    ) -> None:
        """`arguments` are added to `roost serve`. `command` names another `roost` to run.

        `token` becomes the operator's, whatever the config says.
        """
        roost = command or (sys.executable, "-m", "roost.cli")
        ports = "--fix-port", "0", "--http-port", "0", "--until-stdin-closes"
        self._log = tempfile.TemporaryFile("a+", errors="replace")  # noqa: SIM115
        self._clients: list[FixClient] = []
        self.process = subprocess.Popen(
            [*roost, "serve", *ports, *map(str, arguments)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            text=True,
            env=os.environ | {"ROOST_OPERATOR_TOKEN": token} if token else None,
        )
        assert self.process.stdout
        watchdog = threading.Timer(START_SECONDS, self.process.kill)
        watchdog.daemon = True
        watchdog.start()
        ready = _READY.match(self.process.stdout.readline())
        watchdog.cancel()
        if not ready:
            self.stop()
            raise StartError(self.log().strip() or "the exchange did not start")
        self.fix_address = ready[1], int(ready[2])
        self.url = ready[3]
        self.control = Control(self.url, token)
        self.comp_id = "BATS"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def client(self, sender: str = "FIRM1", logon: bool = True) -> FixClient:
        """A FIX client for one of the exchange's ports, closed when the exchange stops."""
        client = FixClient(self.fix_address, sender, self.comp_id)
        self._clients.append(client)
        if logon:
            client.logon()
        return client

    def close_clients(self) -> None:
        while self._clients:
            self._clients.pop().close()

    def refresh(self) -> None:
        """As if just started: nobody logged on, the configured market, every sequence at 1."""
        self.close_clients()
        control = self.control
        for session in control.get("/api/sessions"):
            if session["logged_on"]:
                with suppress(ControlError):  # it has left by itself meanwhile
                    control.fault(session["port"], "drop")
        control.reset()
        for session in control.get("/api/sessions"):
            if (session["next_in"], session["next_out"]) != (1, 1):
                path = f"/api/sessions/{session['port']}/sequence-numbers"
                control.call("PUT", path, {"next_in": 1, "next_out": 1})

    def log(self) -> str:
        """What the exchange has written to standard error."""
        if self._log.closed:
            return self._last_words
        self._log.seek(0)
        return self._log.read()

    def stop(self) -> None:
        if self._log.closed:
            return
        self.close_clients()
        try:
            self.process.communicate(timeout=STOP_SECONDS)  # which closes its standard input
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.communicate()
        self._last_words = self.log()
        self._log.close()
