"""What the name of a file or of a layer says about the protected areas in it."""

import re

from road_eia_gis.io import Field
from road_eia_gis.io.vocabulary import spelt_code, worded_codes
from road_eia_gis.text import fold

_SURVEY_NAMES = {
    "red_line": "stbhhx",
    "basic_farmland": "jbnt|basic.?farmland",
    "town": "czkfbj|城镇开发边界|urban.?growth.?boundary",
    "nature_reserve": "zrbhq",
}
"""The layer names of the land authorities' databases: STBHHX, YJJBNTBHTB, CZKFBJ."""
_SOMETHING_ELSE = re.compile(
    "(用地|征地|占地|道路|公路|建筑|耕地|项目|工程|规划|施工)(范围)?红线|储备|潜力|整备|以外|之外|范围外|jbntcbq"
)
"""A land take is also called a red line, and land held in reserve for basic farmland is not that yet."""


def code_in_name(layer_name: str, field: Field) -> str | None:
    """The one code of `kind` or `level` that a layer's name gives. A name that gives several gives none."""
    text = fold(layer_name).casefold()
    if _SOMETHING_ELSE.search(text):
        return None
    codes = {spelt_code(layer_name, field.choices), *worded_codes(layer_name, field)}
    codes |= {code for code, pattern in _SURVEY_NAMES.items() if re.search(pattern, text)}
    codes &= set(field.choices)
    return codes.pop() if len(codes) == 1 else None
