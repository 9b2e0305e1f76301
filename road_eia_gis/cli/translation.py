"""`--help` in Chinese. Commands give their help in English, and words/help.toml pairs each text."""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.resources import files
from typing import Any

_TYPERS_OWN = (
    "ARGUMENTS_PANEL_TITLE",
    "OPTIONS_PANEL_TITLE",
    "COMMANDS_PANEL_TITLE",
    "ERRORS_PANEL_TITLE",
    "DEFAULT_STRING",
    "REQUIRED_LONG_STRING",
    "RICH_HELP",
)


@contextmanager
def help_in(language: str, group: Any) -> Iterator[None]:
    """Translate the help of the command group and its commands while the block runs."""
    if language != "zh":
        yield
        return
    from typer import rich_utils

    chinese = chinese_help()
    own = {name: getattr(rich_utils, name) for name in _TYPERS_OWN}
    for holder, name in help_texts(group):
        setattr(holder, name, chinese.get(text := getattr(holder, name), text))
    for command in (group, *group.commands.values()):
        command.format_usage = partial(_format_usage, command, chinese["Usage: "])
    vars(rich_utils).update({name: chinese.get(text, text) for name, text in own.items()})
    try:
        yield
    finally:
        vars(rich_utils).update(own)


def chinese_help() -> dict[str, str]:
    """Read the Chinese help texts, keyed by their English text.

    The rest of the catalogue is not read, so that `--help` is quick.
    """
    return dict(
        tomllib.loads((files("road_eia_gis.words") / "help.toml").read_text("utf-8"))["help"].values()
    )


def help_texts(group: Any) -> Iterator[tuple[Any, str]]:
    """Each command and parameter, with the name of each of its attributes that holds a text for people."""
    for command in (group, *group.commands.values()):
        yield command, "help"
        for parameter in command.get_params(command.context_class(command)):
            yield parameter, "help"
            if isinstance(parameter.show_default, str):
                yield parameter, "show_default"


def _format_usage(command: Any, prefix: str, context: Any, formatter: Any) -> None:
    """Write a command's usage line with a translated prefix in place of "Usage:"."""
    formatter.write_usage(context.command_path, " ".join(command.collect_usage_pieces(context)), prefix)
