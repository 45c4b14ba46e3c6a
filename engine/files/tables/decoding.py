"""From bytes to text, whatever saved them."""

import codecs
import re

from ...inputs import InputError
from .words import ADJUSTED, CLOSE, DATE, words
from .xtbml import is_xtbml

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a compressed archive",
    b"PAR1": "a Parquet file",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "mac_roman", "cp850", "cp932", "gbk", "cp949")
_HEADINGS = frozenset(DATE + ADJUSTED + CLOSE)
SAVE_AS = "Save the table as CSV or .xlsx."


def decode(content: bytes) -> str:
    """The text of a delimited or XTbML file; anything else is refused by name."""
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"the file is {what}. {SAVE_AS}")
    text = _text(content).replace("\ufeff", "").rstrip("\x00\x1a")
    head = text[:4000].lstrip()
    if is_xtbml(head):
        return text
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", head)) > len(head) / 50:
        raise InputError(f"the file is binary, not a table. {SAVE_AS}")
    if re.match(r"<(!doctype|html|\?xml|table|head|body|meta|div)", head, re.IGNORECASE):
        raise InputError(f"the file is a web page or XML, which a failed download often leaves. {SAVE_AS}")
    if re.match(r'\{\s*"|\[\s*(\{|\[(?! *[a-z]))', head):
        raise InputError(f"the file is JSON. {SAVE_AS}")
    return text


def _text(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    head = content[:2000]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return content.decode(encoding, "replace")
    text = content.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    if not damaged or len(text) - len(text.encode("ascii", "ignore")) > 2 * damaged:
        return text
    return content.decode(_code_page(content), "replace")


def _code_page(content: bytes) -> str:
    sample = b"\n".join(line for line in content[:20_000].splitlines() if not line.isascii())
    # A table has too few letters for statistics to be trusted, so a heading that makes sense decides first.
    known = {page: len(_HEADINGS.intersection(words(sample.decode(page, "replace")))) for page in _CODE_PAGES}
    if len(set(known.values())) > 1 or not re.search(rb"[\x80-\xff]{3}", sample):
        return max(known, key=known.__getitem__)
    from charset_normalizer import from_bytes

    best = from_bytes(sample).best()
    return best.encoding if best else _CODE_PAGES[0]
