"""Wiring the simulator, the replayer and the market data feeds into a server."""

import socket

from ..console import api_simulator
from ..console.site import Site
from ..market.pacer import Pacer
from ..market.simulator import Simulator


async def attach(site: Site, simulate: bool, seed: int, pitch: socket.socket | None) -> None:
    gateway, sequencer = site.gateway, site.gateway.sequencer

    def taken(symbol: str) -> str:
        return "a certification" if symbol in gateway.reserved_symbols else ""

    simulator = Simulator(sequencer, seed, taken)
    pacer = Pacer(sequencer, simulator, gateway.reserved_symbols)
    simulator.running = simulate
    sequencer.on_open.append(pacer.reopen)
    pacer.reopen()
    site.apis.append(api_simulator.api)
    site.parts += [simulator, pacer]
    site.closers.append(pacer.close)
