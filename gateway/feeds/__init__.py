"""Market data: the displayed book, over FIX and over TCP PITCH."""
