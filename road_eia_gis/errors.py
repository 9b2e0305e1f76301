"""The one exception that bad input raises, and the one warning that doubtful input gives."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any, Self

from road_eia_gis.words import Message


class InputError(Exception):
    """The input cannot be used. The text names the file, the key or row, and the fix."""

    def __init__(self, key: str, /, **values: Any) -> None:
        super().__init__(key)
        self.problems = [Message(key, **values)]

    @classmethod
    def of(cls, problems: Iterable[Message]) -> Self:
        """One error for several problems."""
        error = cls("error.several")
        error.problems = list(problems)
        return error

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class InputWarning(UserWarning):
    """Something in the input may make a result wrong or incomplete."""


def suggestion(word: str, known: Iterable[str]) -> Message:
    """The known word nearest to a misspelt one or, if none is near, all of them."""
    by_lower = {str(name).lower(): str(name) for name in known}
    close = get_close_matches(word.lower(), by_lower, n=1)
    if close:
        return Message("text.did_you_mean", word=by_lower[close[0]])
    return Message("text.known_are", words=list(by_lower.values()))
