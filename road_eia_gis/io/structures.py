"""Structures described in free words, as in 柳河大桥；10-30米预应力砼箱梁；中心桩号K1+550."""

import re

from road_eia_gis.text import fold

_LONGEST = 400
_NUMBER = r"(?<![0-9.+])[0-9]+(?:\.[0-9]+)?"
_UNIT = r"(?:延?米|公里|km|m(?:etres?|eters?)?)(?![a-z外处前后内])"
_LENGTH = rf"{_NUMBER} ?{_UNIT}"
_CHAINAGE = r"(?<![a-z])[a-z]{0,2}k[0-9]+\+[0-9]"
_DESCRIPTION = (
    r"[全总洞桥]长|长度|长约|(?:中心|起[讫止点]|终点|[进出]口)?(?:桩号|里程)|[起终]点(?= ?[:a-z])"
    r"|位于|采用|孔跨|跨径"
    r"|[上下]部结构|净[宽高空]|桥[宽面型]|路基宽|设计[速时车]|[单双]向[二两四六八0-9]|[单双]洞|分离式|连拱|小净距"
    r"|新建|拟建|利用|主体|洞身|工程|\b(?:from|at|between|length|with)\b"
)
_SPANS = rf"{_NUMBER} ?[-x×*] ?[0-9]"
_CLAUSE_BREAK = re.compile(rf"[;,。|\n]|(?={_DESCRIPTION}|(?:长|l ?= ?)?{_LENGTH}|{_SPANS}|{_CHAINAGE})")
_BOTH_PORTALS = re.compile(r"[进入]口(?=[^路]*[0-9][^路]*出口)")
_NAMES_A_NEIGHBOUR = re.compile(
    r"^接|[口点端顺衔0-9]接(?!线)|连接(?!线)|通往|靠近|[临邻]近|[紧毗]邻|距|位于|^含|[包内]含|设有|设置|其中"
    r"|\b(?:near|towards?|before|after|beside|includ\w+)\b"
)
_ANCILLARY = re.compile(r"^\(?(?:[进出入洞]口\)?$|.*(?:管理|监控|变电|养护|弃[渣土]|施工场|救援|取消))")
_BRACKET_OR_GAP = re.compile(r"[():]|(?<=[一-鿿]) +")


def clauses_about_itself(text: str) -> list[str]:
    """Cut a description into clauses, without those that only name a neighbour, as 出口接柳河大桥 does.

    A description of something that belongs to a structure, such as its control station, has none.
    """
    text = _BOTH_PORTALS.sub(";", fold(text[:_LONGEST]).casefold())
    clauses = [clause.strip() for clause in _CLAUSE_BREAK.split(text) if clause.strip()]
    own: list[str] = []
    for clause in clauses:
        if _NAMES_A_NEIGHBOUR.search(clause):
            if not own:  # what follows describes the neighbour
                return [] if not re.match("位于|距", clause) else clauses[1:]
            continue
        own.append(clause)
    if re.search(f"{_LENGTH}|{_CHAINAGE}", text):
        own = [part for clause in own for part in _BRACKET_OR_GAP.split(clause) if part.strip()]
    return [] if any(_ANCILLARY.match(clause) for clause in own[:2]) or "取消" in text else own


def stated_length_m(text: str) -> float | None:
    """The greatest length that a description states, apart from spans such as 10-30米."""
    text = re.sub(
        rf"[0-9]+ ?[-x×*] ?{_LENGTH}|[宽高][度约:]* ?{_LENGTH}", ";", fold(text[:_LONGEST]).casefold()
    )
    lengths = [
        float(number) * (1000 if unit in ("公里", "km") else 1)
        for number, unit in re.findall(rf"({_NUMBER}) ?({_UNIT})(?!/)", text)
    ]
    return max(lengths, default=None)
