"""Conformance scenarios: YAML files that drive an exchange over FIX and check its answers."""
