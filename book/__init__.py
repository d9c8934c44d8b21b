"""The exchange as a deterministic state machine: commands in, events out, and no I/O."""
