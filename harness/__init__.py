"""Testing against the exchange: clients, scenarios, certification, the pytest plugin."""
