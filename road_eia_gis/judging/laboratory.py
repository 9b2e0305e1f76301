"""Results as laboratories write them, for samples of air and of water."""

import re

import pandas as pd

from road_eia_gis.text import fold

_NOT_DETECTED = re.compile(
    r"(?:N\.?D\.?|未检出|BDL|<\s*(?:DL|LOD|MDL|检出限))\s*(?:\(<?(.+)\))?|<\s*(.+)|(.*\d)\s*\(?L\)?",
    re.IGNORECASE,
)


def not_detected(text: str) -> str | None:
    """The detection limit that ND (0.01), <0.01 or 0.01L states, "" for a bare ND, and None for a value."""
    match = _NOT_DETECTED.fullmatch(fold(text))
    return next(filter(None, match.groups()), "") if match else None


def sample_verdict(over: pd.Series, detection_limits: pd.Series, limit: float) -> str:
    """Judge samples against a limit: `exceeds`, `complies` or `not_assessed`.

    `detection_limits` are of the samples not detected: one above the limit cannot show that it is met.
    """
    return "exceeds" if over.any() else "not_assessed" if (detection_limits > limit).any() else "complies"
