"""Opening an author's file as tolerantly as Word and WPS do, and saving the refreshed copy."""

import posixpath
import re
from io import BytesIO
from pathlib import Path
from typing import Any
from urllib.parse import unquote
from zipfile import ZipFile

import docx
from docx.opc.exceptions import OpcError
from docx.oxml import parse_xml
from lxml import etree

from road_eia_gis.errors import InputError
from road_eia_gis.io.archives import open_archive
from road_eia_gis.report import FILES
from road_eia_gis.report.word import marks, package
from road_eia_gis.report.word.marks import Register

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
"""How a .doc, a .wps, or any Office file with a password begins."""
_CONTENT_TYPES = "[Content_Types].xml"
_STRICT_NAME = re.compile(rb"""(=\s*["'])http://purl\.oclc\.org/ooxml/(\w+)/([\w/]+)""")
_RENAMED_IN_STRICT = {
    b"customProperties": b"custom-properties",
    b"extendedProperties": b"extended-properties",
}


def open_report(path: Path) -> tuple[Any, Register]:
    """Open one of our reports, and return the document and its register of marks."""
    if not path.is_file():
        raise InputError("error.no_such_file", path=path)
    if path.suffix.lower() != ".docx":
        raise InputError("error.refresh_not_docx", path=path)
    try:
        with path.open("rb") as file:
            if file.read(len(_COMPOUND_FILE)) == _COMPOUND_FILE:
                raise InputError("error.refresh_locked", path=path)
        with open_archive(path) as archive:
            members = {name.replace("\\", "/"): archive.read(name) for name in archive.namelist()}
        document = docx.Document(_normalised_package(members))
        register = marks.read_register(document)
    except InputError:
        raise
    except (OpcError, KeyError, ValueError, SyntaxError, OSError, RuntimeError) as error:
        raise InputError("error.refresh_damaged", path=path, detail=error) from error
    if register is None or register.document.partition(" ")[0] not in FILES:
        raise InputError("error.refresh_not_ours", path=path)
    return document, register


def save_new_file(document: Any, path: Path) -> None:
    """Write the document to a file that must not exist yet."""
    content = BytesIO()
    package.save(document, content)
    try:
        with path.open("xb") as file:
            file.write(content.getvalue())
    except OSError as error:
        raise InputError("error.cannot_write", path=path, detail=error) from error


def _normalised_package(members: dict[str, bytes]) -> BytesIO:
    """Zip the files of a package again, without the liberties that python-docx refuses."""
    names = {unquote(name).lower(): name for name in members}
    content = BytesIO()
    with ZipFile(content, "w") as archive:
        for name, data in members.items():
            if name.endswith((".xml", ".rels")):
                data = _strict_to_transitional(data)
            if name.endswith(".rels"):
                data = _resolve_targets(data, posixpath.dirname(posixpath.dirname(name)), names)
            elif name == _CONTENT_TYPES:
                data = _declare_extensions(data, list(members))
            archive.writestr(name, data)
    return content


def _strict_to_transitional(xml: bytes) -> bytes:
    """Rename the namespaces and relationship types of Strict OOXML to those of an ordinary .docx."""

    def transitional_name(found: re.Match[bytes]) -> bytes:
        """Translate one name."""
        opening, family, rest = found.groups()
        for strict, transitional in _RENAMED_IN_STRICT.items():
            rest = rest.replace(strict, transitional)
        return opening + b"http://schemas.openxmlformats.org/" + family + b"/2006/" + rest

    return _STRICT_NAME.sub(transitional_name, xml).replace(b' w:conformance="strict"', b"")


def _resolve_targets(xml: bytes, folder: str, names: dict[str, str]) -> bytes:
    """Spell each relationship's target as the archive does, or declare it external if it is no file there.

    Word and WPS write targets such as `NULL` and `#_top`. `names` maps lower case to the archive's names.
    """
    root = parse_xml(xml)
    for relationship in root.iterchildren("{*}Relationship"):
        if relationship.get("TargetMode") == "External":
            continue
        target = relationship.get("Target", "").replace("\\", "/")
        path = posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")
        name = names.get(unquote(path).lower())
        if name is None:
            relationship.set("TargetMode", "External")
        else:
            relationship.set("Target", f"/{name}")
    return etree.tostring(root)


def _declare_extensions(xml: bytes, names: list[str]) -> bytes:
    """Give a content type to each kind of file in the archive that lacks one."""
    root = parse_xml(xml)
    declared = {node.get("Extension", "").lower() for node in root.iterchildren("{*}Default")}
    used = {posixpath.splitext(name)[1][1:].lower() for name in names}
    tag = etree.QName(etree.QName(root).namespace, "Default")
    for extension in sorted(used - declared):
        etree.SubElement(root, tag, Extension=extension, ContentType="application/octet-stream")
    return etree.tostring(root)
