"""Turns anybody's text into markup that ReportLab can set, with no character lost."""

import unicodedata
from functools import cache
from io import BytesIO
from itertools import groupby
from xml.sax.saxutils import escape

from pymupdf_fonts import myfont
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont

REGULAR, BOLD, WIDER = "FiraGO", "FiraGO-Bold", "NotoSans"
_EMBEDDED = {REGULAR: "figo", BOLD: "figbo", WIDER: "notos"}
# PDF's standard East Asian fonts, which the reader supplies, with a character set that each covers.
_STANDARD = {"STSong-Light": "gbk", "HeiseiKakuGo-W5": "shift_jis", "HYGothic-Medium": "euc_kr"}


@cache
def load_fonts() -> dict[str, frozenset[int]]:
    """Registers the fonts, and gives the characters of each embedded one."""
    for name in _STANDARD:
        registerFont(UnicodeCIDFont(name))
    fonts = [TTFont(name, BytesIO(myfont(code))) for name, code in _EMBEDDED.items()]
    for font in fonts:
        registerFont(font)
    return {font.fontName: frozenset(font.face.charToGlyph) for font in fonts}


def markup(text: str) -> str:
    """A character that no font has is printed as its code point."""
    lines = (" ".join(line.split()) for line in unicodedata.normalize("NFC", text).splitlines())
    return "<br/>".join(
        "".join(_run(font, "".join(run)) for font, run in groupby(line, _font_of)) for line in lines
    )


def _run(font: str | None, text: str) -> str:
    if font is None:
        return "".join(f"[U+{ord(character):04X}]" for character in text)
    return escape(text) if font == REGULAR else f'<font name="{font}">{escape(text)}</font>'


@cache
def _font_of(character: str) -> str | None:
    if unicodedata.category(character) == "Cc" or ord(character) > 0xFFFF:
        return None
    for name in (REGULAR, WIDER):
        if ord(character) in load_fonts()[name]:
            return name
    return next((name for name, charset in _STANDARD.items() if character.encode(charset, "ignore")), None)
