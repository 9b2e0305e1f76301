"""The catalogue of everything shown to people, in English and Chinese.

Each TOML file beside this one holds `key = [English, Chinese]` pairs under a group such as `[error]`
or `[column]`. Code that computes passes a `Message` along; only outputs choose a language.
"""

import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

LANGUAGES = ("en", "zh")


class Message:
    """A catalogue key with the values for its placeholders. `str()` gives the English text."""

    def __init__(self, key: str, /, **values: Any) -> None:
        self.key = key
        self.values = values

    def text(self, language: str) -> str:
        """The message in one language."""
        values = {name: _value_in_language(value, language) for name, value in self.values.items()}
        return catalogue()[self.key][LANGUAGES.index(language)].format(**values)

    def __str__(self) -> str:
        return self.text("en")

    def __repr__(self) -> str:
        return repr(str(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message | str) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))


class StoredMessage(Message):
    """A message read from a result folder. It keeps its texts, since the catalogue may have changed since."""

    def __init__(self, key: str, values: dict[str, Any], texts: dict[str, str]) -> None:
        super().__init__(key, **values)
        self.texts = texts

    def text(self, language: str) -> str:
        """The message in one language, as it was stored."""
        return self.texts[language]


def say(key: str, language: str, /, **values: Any) -> str:
    """Give the catalogue's text for a key in one language, with its values filled in."""
    return Message(key, **values).text(language)


def term(value: str) -> Message | str:
    """One of our own codes, such as `red_line`, as words. A user's own code stays as it is."""
    return Message(f"value.{value}") if f"value.{value}" in catalogue() else value


def text_of(item: object, language: str) -> str:
    """A message, a list of messages or a user's own text, in one language."""
    return str(_value_in_language(item, language))


def entries() -> Iterator[tuple[str, list[str]]]:
    """Every key of every catalogue file, with its texts."""
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        for group, pairs in tomllib.loads(path.read_text(encoding="utf-8")).items():
            yield from ((f"{group}.{key}", texts) for key, texts in pairs.items())


@cache
def catalogue() -> dict[str, list[str]]:
    """The texts of all messages in both languages, by key."""
    return dict(entries())


def _value_in_language(value: Any, language: str) -> Any:
    """Put a value that fills a message into one language, if it is a message or a list."""
    if isinstance(value, list | tuple):
        return say("text.list_separator", language).join(text_of(item, language) for item in value)
    return value.text(language) if isinstance(value, Message) else value
