"""Typed settings, their loader, and the default exchange."""
