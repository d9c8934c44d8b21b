"""Mistakes in the files that users write."""

from collections.abc import Iterable
from difflib import get_close_matches


class ConfigError(Exception):
    """Its text names the file, the place in it, and what was expected."""


def suggest(word: str, known: Iterable[str]) -> str:
    """What to say after "unknown ...": the nearest known word, or else all of them."""
    by_lower = {choice.lower(): choice for choice in known}
    if close := get_close_matches(word.lower(), by_lower, n=1):
        return f"did you mean {by_lower[close[0]]}?"
    choices = list(by_lower.values())
    return "expected one of " + ", ".join(choices[:40]) + (", ..." if len(choices) > 40 else "")
