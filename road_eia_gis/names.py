"""File names made from users' text."""

import re
from collections.abc import Iterable


def file_stem(text: str, taken: Iterable[str] = ()) -> str:
    """Make a safe and unique file name, without its ending, from a user's text.

    Letters, digits, hyphens and underscores only, and unlike any taken name even where case is ignored.
    """
    stem = re.sub(r"[^\w-]+", "_", text)[:60] or "_"
    used = {name.casefold() for name in taken}
    names = (stem if number == 1 else f"{stem}_{number}" for number in range(1, len(used) + 2))
    return next(name for name in names if name.casefold() not in used)
