"""The `roost` command, which wires everything together."""
