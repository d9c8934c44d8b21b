import socket

from ..console.site import Site


async def attach(site: Site, simulate: bool, seed: int, pitch: socket.socket | None) -> None:
    pass
