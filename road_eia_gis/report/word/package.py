"""Pictures and the saving of the file, which python-docx does slowly for a report with many maps."""

from pathlib import Path
from typing import IO, Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from docx.image.image import Image
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.pkgwriter import PackageWriter
from docx.oxml.shape import CT_Inline
from docx.parts.image import ImagePart


def inline_picture(document: Any, path: Path, number: int) -> Any:
    """Add an image file to the package, and return an inline picture that shows it at its own size.

    No other picture may have this `number`. Unlike python-docx, this does not search for an equal image.
    """
    image = Image.from_blob(path.read_bytes())
    part = ImagePart.from_image(image, PackURI(f"/word/media/image{number}.{image.ext}"))
    link = document.part.relate_to(part, RELATIONSHIP_TYPE.IMAGE)
    return CT_Inline.new_pic_inline(number, link, image.filename, image.width, image.height)


def save(document: Any, target: Path | IO[bytes]) -> None:
    """Write the document as a .docx file, without compressing its pictures a second time."""
    package = document.part.package
    parts = package.parts
    for part in parts:
        part.before_marshal()
    with ZipFile(target, "w") as archive:
        writer: Any = _Writer(archive)
        PackageWriter._write_content_types_stream(writer, parts)
        PackageWriter._write_pkg_rels(writer, package.rels)
        PackageWriter._write_parts(writer, parts)


class _Writer(NamedTuple):
    """The zip writer that python-docx hands the files of a package to."""

    archive: ZipFile

    def write(self, name: PackURI, content: bytes) -> None:
        """Add one file to the archive, compressed unless it is an image."""
        method = ZIP_STORED if name.ext in ("png", "jpg", "jpeg") else ZIP_DEFLATED
        self.archive.writestr(name.membername, content, method, compresslevel=3)
