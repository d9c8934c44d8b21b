"""The wire: listener, framing, QuickFIX sessions, data dictionary, injected faults."""
