"""An order's story, over HTTP and from `roost journal order`."""

from click.testing import CliRunner

from roost.cli.main import main

from support.waiting import wait_until


def stories(control, name):
    def whole():
        answer = control.get("/api/story", order=name)
        return answer if answer["percent_read"] == 100 else None

    return wait_until(whole)["stories"]


def kinds(story):
    return [step["kind"] for step in story["steps"]]


def test_a_market_order_from_its_nbbo_to_its_bust(exchange):
    control, firm = exchange.control, exchange.client()
    control.quote("ARCA", "ABC", [("8.00", 100)], [("8.05", 100)])
    control.order("sell", 100, "ABC", "8.15")
    control.order("sell", 100, "ABC", "8.60")
    firm.order("buy", 300, "ABC", ClOrdID="sweep")
    *_, last_fill, _ = firm.drain()
    [story] = stories(control, "sweep")
    assert kinds(story) == [
        "arrived", "accepted", "collared", "routed", "filled", "returned", "filled", "cancelled"
    ]  # fmt: skip
    assert story["steps"][0]["text"] == "arrived: the NBBO was 8.00 x 8.05"
    assert story["steps"][2]["text"].startswith("collared at 8.55")

    control.bust(last_fill["ExecID"])
    [later] = stories(control, last_fill["OrderID"].lower())
    assert kinds(later) == [*kinds(story), "busted"]


def test_each_name_that_an_order_has_had_finds_all_of_it(exchange):
    firm = exchange.client()
    firm.order("buy", 100, "ABC", "8.00", ClOrdID="first")
    firm.replace("first", ClOrdID="second", Price="8.01")
    firm.cancel("second", ClOrdID="third")
    firm.drain()
    for name in ("first", "second", "third"):
        [story] = stories(exchange.control, name)
        assert kinds(story) == ["arrived", "accepted", "replaced", "cancelled"]


def test_orders_that_shared_a_name_are_told_apart_newest_first(exchange):
    firm = exchange.client()
    firm.order("buy", 100, "ABC", "8.00", ClOrdID="same")
    firm.order("buy", 100, "ABC", "7.00", ClOrdID="same")
    accepted, _ = firm.drain()
    refused, resting = stories(exchange.control, "same")
    assert (refused["order_id"], kinds(refused)) == (None, ["arrived", "rejected"])
    assert refused["steps"][0]["text"] == "arrived: the NBBO was 8.00 x no offer"
    assert (resting["order_id"], kinds(resting)) == (accepted["OrderID"], ["arrived", "accepted"])


def test_names_that_mean_nothing_have_no_story(exchange):
    for name in ("nothing", "Z" * 16, "0", "' OR 1=1 --", "é\n"):
        assert stories(exchange.control, name) == []


def test_an_order_id_reaches_back_over_a_reset(exchange):
    order = exchange.control.order("buy", 100, "ABC", "8.00")
    exchange.control.reset()
    [story] = stories(exchange.control, order["order_id"])
    assert kinds(story) == ["arrived", "accepted", "cancelled"]


def test_a_member_hears_only_its_own(guarded):
    assert len(stories(guarded.control, "theirs")) == len(stories(guarded.member, "ours")) == 1
    assert stories(guarded.member, "theirs") == stories(guarded.member, guarded.theirs) == []


def test_the_journal_gives_the_nbbo_and_after_a_restart_the_halts(start, tmp_path):
    data = tmp_path / "data"
    first = start("--frozen", "--data", data)
    first.control.quote("ARCA", "ABC", [("8.00", 100)], [("8.05", 100)])
    order = first.control.order("buy", 100, "ABC")
    first.control.halt("ABC")
    first.control.advance(30)
    first.control.resume("ABC")
    first.stop()
    told = CliRunner().invoke(main, ["journal", "order", order["order_id"], "--data", str(data)])
    assert told.output.splitlines()[1].endswith("arrived: the NBBO was 8.00 x 8.05")

    second = start("--frozen", "--data", data)
    [halt] = wait_until(lambda: second.control.get("/api/chart/ABC")["stoppages"])
    assert (halt["start"], halt["end"]) == (36_000, 36_030)
