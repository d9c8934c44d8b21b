"""Load for an exchange: flows of orders, and a driver that sends them over FIX."""
