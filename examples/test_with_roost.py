"""A firm's own tests against Roost: pytest examples/test_with_roost.py

Point your own client at `roost_exchange.fix_address`. These tests use Roost's.
"""

import pytest


def test_a_resting_order_is_filled(roost_exchange):
    firm = roost_exchange.client("FIRM1")
    firm.order("buy", 100, "ABC", "8.00")
    assert firm.receive()["ExecType"] == "0"

    roost_exchange.control.order("sell", 60, "ABC", "8.00")
    assert firm.receive().pick("LastShares", "LastPx", "LeavesQty") == ("60", "8.00", "40")


def test_a_halt_cancels_it(roost_exchange):
    firm = roost_exchange.client("FIRM1")
    firm.order("buy", 100, "ABC", "8.00")
    firm.receive()

    roost_exchange.control.set_index("9800")
    assert firm.receive()["Text"].startswith("H:")


@pytest.mark.roost(clock="09:00")
def test_a_market_order_before_the_open_is_refused(roost_exchange):
    firm = roost_exchange.client("FIRM1")
    firm.order("buy", 100, "ABC")
    assert firm.receive()["ExecType"] == "8"
