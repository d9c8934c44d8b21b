"""The `roost_exchange` fixture. It needs only the standard library: the exchange is a subprocess.

pytest loads this wherever Roost is installed, so the clients are imported only when it is used.
"""

import os
import secrets
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import pytest

if TYPE_CHECKING:
    from .process import ExchangeProcess

MAX_RUNNING = 4

_SETTINGS = {
    "config": "the exchange's roost.toml",
    "clock": "the exchange's clock: open, wall or HH:MM[:SS] (default: open, at 10:00)",
    "command": "the `roost` to run, if it is in another environment",
}
_MARKER_DEFAULTS = {"config": None, "clock": None, "frozen": True, "args": (), "own_process": False}


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("roost")
    for name, text in _SETTINGS.items():
        group.addoption(f"--roost-{name}", help=text)
        parser.addini(f"roost_{name}", text)


def pytest_configure(config: pytest.Config) -> None:
    terms = ", ".join(f"{name}={value!r}" for name, value in _MARKER_DEFAULTS.items())
    config.addinivalue_line("markers", f"roost({terms}): how to set up roost_exchange")


class _Pool:
    """A start takes a second and a reset a moment, so tests with one set-up share a process."""

    def __init__(self, command: list[str]) -> None:
        self._command = command
        self._idle: dict[tuple[str, ...], ExchangeProcess] = {}

    def take(self, arguments: tuple[str, ...], own_process: bool) -> "ExchangeProcess":
        from .control import ControlError

        exchange = None if own_process else self._idle.pop(arguments, None)
        if exchange:
            try:
                exchange.refresh()
            except ControlError:  # the last test stopped it, or its client keeps coming back
                exchange.stop()
            else:
                return exchange
        return self._start(arguments)

    def give_back(self, arguments: tuple[str, ...], exchange: "ExchangeProcess") -> None:
        exchange.close_clients()
        self._idle[arguments] = exchange
        if len(self._idle) > MAX_RUNNING:
            self._idle.pop(next(iter(self._idle))).stop()

    def close(self) -> None:
        while self._idle:
            self._idle.popitem()[1].stop()

    def _start(self, arguments: tuple[str, ...], token: str = "") -> "ExchangeProcess":
        from .control import ControlError
        from .process import ExchangeProcess, StartError

        try:
            exchange = ExchangeProcess(*arguments, command=self._command, token=token)
        except (StartError, OSError) as error:
            hint = "\nTo run a `roost` from another environment, give --roost-command."
            lacking = isinstance(error, OSError) or "ModuleNotFoundError" in str(error)
            problem = f"Roost did not start: {error}{hint * lacking}"
            raise pytest.fail.Exception(problem, pytrace=False) from None
        try:
            exchange.comp_id = exchange.control.get("/api/status")["comp_id"]
        except ControlError as error:
            exchange.stop()
            if error.status != 401 or token:
                raise
            return self._start(arguments, secrets.token_urlsafe())  # the config asks for one
        return exchange


@pytest.fixture(scope="session")
def roost_pool(pytestconfig: pytest.Config) -> Iterator[_Pool]:
    """The processes behind roost_exchange."""
    command, folder = _setting(pytestconfig, "command")
    words = [command] if (folder / command).is_file() else shlex.split(command)
    if words and (os.sep in words[0] or "/" in words[0]):
        words[0] = str(folder / Path(words[0]).expanduser())
    pool = _Pool(words)
    yield pool
    pool.close()


@pytest.fixture
def roost_exchange(
    request: pytest.FixtureRequest, roost_pool: _Pool
) -> Iterator["ExchangeProcess"]:
    """A fresh exchange on free loopback ports: empty, frozen at 10:00, with nobody logged on."""
    test = cast(pytest.Item, cast(Any, request).node)
    terms = _terms(test)
    arguments = _arguments(test, terms)
    exchange = roost_pool.take(arguments, terms["own_process"])
    logged = len(exchange.log())
    yield exchange
    test.add_report_section("teardown", "roost log", exchange.log()[logged:])
    if terms["own_process"]:
        exchange.stop()
    else:
        roost_pool.give_back(arguments, exchange)


def _terms(test: pytest.Item) -> dict[str, Any]:
    """A test's own marker overrides its class's and its module's, term by term."""
    terms: dict[str, Any] = dict(_MARKER_DEFAULTS)
    for marker in reversed(list(test.iter_markers("roost"))):
        if marker.args or not marker.kwargs.keys() <= terms.keys():
            given = ", ".join([*map(repr, marker.args), *marker.kwargs])
            pytest.fail(f"the roost marker takes {', '.join(terms)}; not {given}", pytrace=False)
        terms |= marker.kwargs
    return terms


def _arguments(test: pytest.Item, terms: dict[str, Any]) -> tuple[str, ...]:
    config, folder = _setting(test.config, "config")
    if terms["config"]:
        config, folder = terms["config"], test.path.parent
    more = shlex.split(terms["args"]) if isinstance(terms["args"], str) else terms["args"]
    return (
        *(("--config", str(folder / config)) if config else ()),
        *("--clock", str(terms["clock"] or _setting(test.config, "clock")[0] or "open")),
        *(("--frozen",) if terms["frozen"] else ()),
        *map(str, more),
    )


def _setting(config: pytest.Config, name: str) -> tuple[str, Path]:
    """Its value, and the folder that a path in it is relative to."""
    if given := config.getoption(f"roost_{name}"):
        return str(given), config.invocation_params.dir
    folder = config.inipath.parent if config.inipath else config.rootpath
    return str(config.getini(f"roost_{name}")), folder
