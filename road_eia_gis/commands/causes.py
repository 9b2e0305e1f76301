"""Errors that have one cause, told as one."""

from collections.abc import Hashable, Iterable

from road_eia_gis.words import Message

_PLACES = ("key", "origin", "where", "path", "source", "first")
_CELLS = ("value", "chainage")
_PLACES_SHOWN = 10


def grouped(problems: Iterable[Message]) -> list[Message]:
    """Merge input problems that share a cause: the first of each, with the other places that have it."""
    causes: dict[Hashable, list[Message]] = {}
    for problem in dict.fromkeys(problems):
        causes.setdefault(_cause_key(problem), []).append(problem)
    return [_merge_problems(*same) for same in causes.values()]


def _cause_key(problem: Message) -> Hashable:
    """The key that is equal for problems with the same cause.

    Wrong cells have one cause if they are wrong alike in one column; others, if only the place differs.
    """
    values = problem.values
    if problem.key == "error.at_cell":
        return str(values["path"]), values["column"], values["problem"].key
    places: tuple[str, ...] = _PLACES[:-1] if "key" in values or "where" in values else _PLACES
    if not values.keys() & set(places):
        return problem
    if _faulty_value(problem) is not None:
        places += _CELLS
    return problem.key, *((name, str(value)) for name, value in values.items() if name not in places)


def _merge_problems(first: Message, *others: Message) -> Message:
    """Word several problems with one cause as the first, followed by the places of the others."""
    places = [place for place in dict.fromkeys(map(_problem_place, others)) if place != _problem_place(first)]
    if not places:
        return first
    shown = places[:_PLACES_SHOWN]
    if len(places) > _PLACES_SHOWN:
        shown.append("…")
    return Message("text.same_cause", problem=first, count=len(places), places=shown)


def _problem_place(problem: Message) -> Message | str:
    """Say where a problem is, with the value at fault if it is known."""
    values = problem.values
    if problem.key == "error.at_cell":
        value = values["problem"].values.get("value", "")
        return Message("text.at_row" if value else "text.at_empty_row", row=values["row"], value=value)
    place = " ".join(str(values[name]) for name in _PLACES[:4] if name in values)
    cell = _faulty_value(problem)
    return place if cell is None else Message("text.at_place", place=place, value=cell)


def _faulty_value(problem: Message) -> object:
    """The value in the row at fault, or None if the problem is not about a row or does not say."""
    in_row = problem.values.keys() & {"origin", "where"}
    return next((problem.values[name] for name in _CELLS if in_row and name in problem.values), None)
