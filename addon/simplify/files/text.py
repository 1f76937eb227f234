"""Text files as people save them, in the one form that Blender's importers read."""

import codecs

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def unmarked(content: bytes) -> bytes:
    """Without a byte-order mark, and as UTF-8 if the mark named another encoding."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace").encode()
    return content.removeprefix(codecs.BOM_UTF8)


def plain_text(content: bytes) -> bytes:
    """Unmarked, with every line ended by a line feed."""
    text = unmarked(content).replace(b"\r\n", b"\n").replace(b"\r", b"\n").rstrip(b"\x1a")
    return text if text.endswith(b"\n") else text + b"\n"
