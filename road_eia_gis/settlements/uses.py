"""What a building or a place is for, by its name and its use. What is not understood is a home."""

import re

import pandas as pd

from road_eia_gis import journal
from road_eia_gis.io.vocabulary import telling_words
from road_eia_gis.text import fold

NOT_SENSITIVE = "none"
_INSTITUTIONS = {
    "school": telling_words("school") + r"|附[小中]|[中完]心?小$|[一二三四五六七八九十]中$"
    r"|[高初]中(?!心)|职[高中]|中专|[技党]校|中心校|[村一二三四五六七八九十]小$"
    r"|\b(school|kindergarten|college|university)\b",
    "hospital": telling_words("hospital") + r"|\b(hospital|clinic|nursing home)\b",
}
# 中学路 is a street and 医院家属院 is housing. A dormitory, which is on the campus, is neither.
_NAMED_AFTER = r"小区|住宅|家属|花园|[村屯庄路街巷]$|\b(road|street|lane|estate)$"
_USES = {  # the first that fits counts, so 商住 is a home
    "residential": r"住(?!院)|居|宅|民房|宿舍|公寓|别墅|楼房|平房|^(yes|farm|hut|cabin)$"
    r"|resid|^house|apartment|detached|terrace|dormitory|bungalow",
    "school": r"教育|教学|中小学|childcare",
    "hospital": r"医疗|门诊|住院|病房|养老|doctors",
    "other": r"机关|办公|科研|文化|图书|寺|庙|教堂|office|government|library|townhall|temple|church|worship",
    NOT_SENSITIVE: r"工业|厂|车间|仓|库房|车库|棚|温室|圈|[猪鸡牛羊畜禽]舍|养殖"
    r"|厕|配电|泵|商业|商铺|商店|加油站|废弃|破坏"
    r"|^(industrial|factory|warehouse|garages?|carport|shed|barn|greenhouse|cowshed|stable|sty|silo|roof"
    r"|farm auxiliary|storage tank|commercial|retail|supermarket|kiosk|service|hangar|parking|fuel|toilets"
    r"|ruins)$",
}
_SHOWN = 5


def institutions_in_names(names: pd.Series) -> pd.DataFrame:
    """Find the school or hospital in each name: its `kind`, and its `name` without what follows.

    Thus 青川小学教学楼 gives 青川小学.
    """
    found = {name: _institution_in_name(name) for name in names.dropna().unique()}
    rows = [found.get(name, (None, None)) for name in names]
    return pd.DataFrame(rows, names.index, ["kind", "name"], object)


def uses_of(buildings: pd.DataFrame) -> pd.DataFrame:
    """Give each building's `kind`, missing if nothing tells it, and the `name` of its school or hospital."""
    told = institutions_in_names(buildings["name"])
    for column in ("amenity", "use"):
        words = buildings[column]
        kinds = {word: _kind_of_use(word) for word in words.dropna().unique()}
        told["kind"] = told["kind"].fillna(words.map(kinds))
    if strange := list(buildings["use"][told["kind"].isna()].dropna().unique()):
        journal.warn("warning.finding_unknown_use", words=strange[:_SHOWN])
    # OpenStreetMap's "yes" says only that there is a building.
    told["kind"] = told["kind"].mask((told["kind"] == "residential") & (buildings["use"] == "yes"))
    public = told["kind"].isin(["school", "hospital", "other"])
    return told.assign(name=told["name"].fillna(buildings["name"].where(public)))


def _institution_in_name(name: str) -> tuple[str | None, str | None]:
    """The kind and the name of the institution in one name. The last telling word counts.

    Thus 医科大学附属医院 is a hospital.
    """
    hits = [(m.end(), kind) for kind, words in _INSTITUTIONS.items() for m in re.finditer(words, name, re.I)]
    if not hits:
        return None, None
    end, kind = max(hits)
    if re.search(_NAMED_AFTER, name[end:], re.I):
        return None, None
    return kind, name if name.isascii() else name[:end]


def _kind_of_use(word: str) -> str | None:
    """The kind of receptor that a building's stated use means, or None if it is not understood."""
    plain = fold(word).casefold().replace("_", " ")
    fits = (kind for kind, words in _USES.items() if re.search(words, plain))
    return _institution_in_name(plain)[0] or next(fits, None)
