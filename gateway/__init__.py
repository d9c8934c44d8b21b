"""FIX to commands and events to FIX, with the sequencer, journal, clock and feeds."""
