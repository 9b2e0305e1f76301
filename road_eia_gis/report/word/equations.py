r"""Formulas as Word equations, which an author can edit.

The notation is a small part of LaTeX: `a_{i}`, `a^{2}`, `\frac{a}{b}`, `\sqrt{a}`, `\sum{i}{a}`,
`\int{from}{to}{a}` and `\text{upright}`. Brackets grow with what they hold.
"""

import re
from collections import deque
from xml.sax.saxutils import escape

_TOKEN = re.compile(r"\\text\{[^}]*\}|\\[a-z]+|\d+(?:\.\d+)?|\S")
_CLOSING = {"(": ")", "[": "]"}
_SCRIPTS = {"_": "sub", "^": "sup"}
_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'


def equation_xml(source: str) -> str:
    """Convert an equation in a subset of TeX to Word's XML, to stand on a line of its own."""
    return _math_element(
        "oMathPara", _math_element("oMath", _convert_until(deque(_TOKEN.findall(source)), None))
    )


def _convert_until(tokens: deque[str], end: str | None) -> str:
    """Consume tokens up to `end` and convert them to XML, with their subscripts and superscripts."""
    xml = ""
    while tokens and (token := tokens.popleft()) != end:
        base = _convert_token(token, tokens)
        scripts = {}
        while tokens and tokens[0] in _SCRIPTS:
            place = _SCRIPTS[tokens.popleft()]
            scripts[place] = _convert_argument(tokens, place)
        name = "s" + "".join(place.capitalize() for place in scripts)
        xml += _math_element(name, _math_element("e", base) + "".join(scripts.values())) if scripts else base
    return xml


def _convert_argument(tokens: deque[str], name: str) -> str:
    """Consume the next token or braced group, and wrap its XML in the element `name`."""
    return _math_element(name, _convert_token(tokens.popleft(), tokens))


def _convert_token(token: str, tokens: deque[str]) -> str:
    """Convert one token to XML, consuming any group, bracket or arguments that it opens."""
    match token:
        case "{":
            return _convert_until(tokens, "}")
        case "(" | "[":
            ends = f'<m:begChr m:val="{token}"/><m:endChr m:val="{_CLOSING[token]}"/>'
            return _math_element(
                "d", _math_element("dPr", ends) + _math_element("e", _convert_until(tokens, _CLOSING[token]))
            )
        case r"\frac":
            return _math_element("f", _convert_argument(tokens, "num") + _convert_argument(tokens, "den"))
        case r"\sqrt":
            return _math_element(
                "rad", '<m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/>' + _convert_argument(tokens, "e")
            )
        case r"\sum":
            sign = '<m:naryPr><m:chr m:val="∑"/><m:supHide m:val="1"/></m:naryPr>'
            return _math_element(
                "nary", sign + _convert_argument(tokens, "sub") + "<m:sup/>" + _convert_argument(tokens, "e")
            )
        case r"\int":
            sign = '<m:naryPr><m:chr m:val="∫"/></m:naryPr>'
            return _math_element(
                "nary", sign + "".join(_convert_argument(tokens, name) for name in ("sub", "sup", "e"))
            )
    upright = token.startswith(r"\text")
    text = escape(token[6:-1] if upright else token)
    return _math_element(
        "r", "<m:rPr><m:nor/></m:rPr>" * upright + _FONT + f'<m:t xml:space="preserve">{text}</m:t>'
    )


def _math_element(name: str, content: str) -> str:
    """Wrap XML in an element of Word's namespace for equations."""
    return f"<m:{name}>{content}</m:{name}>"
