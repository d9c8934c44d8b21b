"""A private exchange with as many ports and symbols as a benchmark asks for."""

from pathlib import Path

from ..process import ExchangeProcess


def port_names(count: int) -> list[str]:
    return [f"BENCH{number}" for number in range(1, count + 1)]


def symbol_names(count: int) -> list[str]:
    return [f"S{number}" for number in range(1, count + 1)]


def start(folder: Path, ports: int, symbols: int) -> ExchangeProcess:
    """As shipped, but for the limits on orders, and that orders outlast a disconnect."""
    (folder / "symbols.csv").write_text(
        "symbol,previous_close\n" + "".join(f"{name},20.00\n" for name in symbol_names(symbols))
    )
    (folder / "roost.toml").write_text(
        'symbols = "symbols.csv"\n'
        + "".join(
            f'[[ports]]\nsender_comp_id = "{name}"\nmember = "{name}"\nmpids = ["{name}"]\n'
            "max_open_orders = 100_000_000\nmax_daily_orders = 100_000_000\n"
            "cancel_on_disconnect = false\n"
            for name in port_names(ports)
        )
    )
    return ExchangeProcess("--config", folder / "roost.toml", "--data", folder / "data")
