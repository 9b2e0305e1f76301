"""The verdict on a predicted value. Missing input never gives "complies"."""

import numpy as np
import pandas as pd

from road_eia_gis.study import Study
from road_eia_gis.study.receptors import RECEPTORS
from road_eia_gis.words import Message


def verdicts(total: pd.Series, limit: pd.Series, background: pd.Series) -> np.ndarray:
    """`exceeds`, `complies`, `contribution_within` (no background was given) or `not_assessed`."""
    conditions = [total.isna() | limit.isna(), total > limit, background.isna()]
    return np.select(conditions, ["not_assessed", "exceeds", "contribution_within"], "complies")


def is_in_doubt(levels: pd.DataFrame) -> pd.Series:
    """True for the rows of noise levels that have a predicted level, but which the input leaves unjudged."""
    return (levels["verdict"] == "not_assessed") & levels["predicted_db"].notna()


def without_receptors(study: Study, topic: str) -> Message:
    """What noise or air says of a project without receptors: that a survey found none, or "not assessed"."""
    return Message(
        "finding.receptors_none_found" if study.found_none(RECEPTORS) else f"finding.{topic}_no_receptors"
    )


def excess_text(excess_db: float) -> str:
    """An excess as a sentence gives it. One that would round to nothing is still an excess."""
    return "<0.1" if 0 < excess_db < 0.05 else f"{excess_db:.1f}"
