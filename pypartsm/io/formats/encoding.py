"""Decode a text file."""

import codecs
import re
import unicodedata

from ...core.errors import InputError

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [
    "cp1250",
    "cp1251",
    "cp1252",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "cp949",
    "cp950",
    "gbk",
]
_FORMATS = "Save it as CSV, xlsx, xls, ods, Parquet, dta, rds or rda."


def decode(content: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the code page if it had to be guessed."""
    guess = None
    marked = next((name for mark, name in _BOMS.items() if content.startswith(mark)), None)
    encoding = marked or encoding
    if encoding is None and content[:2000].count(0) > len(content[:2000]) / 4:
        encoding = "utf-16-be" if content[:2000:2].count(0) > content[1:2000:2].count(0) else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f'There is no encoding {encoding!r}. Pass one such as encoding="cp1252".') from None
    except UnicodeError as error:
        if encoding is not None:
            remedy = "Save it again as UTF-8." if marked else "Save it as UTF-8, or change encoding=."
            raise InputError(f"The file is not valid {encoding} ({error}). {remedy}") from None
        text = content.decode("utf-8", "replace")
        guess = "UTF-8"
        if len(re.findall("[\x80-\ufffc]", text)) < 10 * text.count("\ufffd"):  # more than a stray byte
            guess = _code_page(content)
            text = content.decode(guess, "replace")
    text = text.rstrip("\0\x1a").lstrip("\ufeff")
    if "\0" in text:
        text = re.sub(r'(?<=[^\0])\0{1,100}(?=[,;\t\r\n"])', "", text)  # the padding of fixed-width exports
    if "\0" in text or re.search("[\1-\10]", text[:2000]) or text.startswith("%PDF"):
        raise InputError(f"The file is neither text nor a known kind of table. {_FORMATS}")
    if re.match(r'\s*(<[!?a-zA-Z][^>]*>\s*<|<!|\[?\s*\{\s*"|\[\s*[\[\d][^\]]*,)', text[:2000]):
        raise InputError(f"The file holds HTML, XML or JSON, and not a plain table. {_FORMATS}")
    if "\r" in text:
        text = re.sub(r"\r*\n|\r", "\n", text)
    return unicodedata.normalize("NFC", text), guess


def _code_page(content: bytes) -> str:
    """Accents here and there suggest Western Europe. Whole words of high bytes are another script."""
    head = content[:100_000]
    if not re.search(rb"[\x80-\xff]{3}", head):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[A-~\x80-\xff]+", head))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return "cp1252" if best is None else best.encoding
