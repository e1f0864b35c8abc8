"""Turns anybody's text into markup that ReportLab can set, with no character lost."""

import re
import unicodedata
from functools import cache
from io import BytesIO
from itertools import groupby
from xml.sax.saxutils import escape

from anyascii import anyascii
from pymupdf_fonts import myfont
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont

REGULAR, BOLD, WIDER = "FiraGO", "FiraGO-Bold", "NotoSans"
_EMBEDDED = {REGULAR: "figo", BOLD: "figbo", WIDER: "notos"}
# PDF's standard East Asian fonts, which the reader supplies, with a character set that each covers.
_STANDARD = {"STSong-Light": "gbk", "HeiseiKakuGo-W5": "shift_jis", "HYGothic-Medium": "euc_kr"}
_RIGHT_TO_LEFT = re.compile(r"[\u0590-\u06ff]+(?: [\u0590-\u06ff]+)*")  # Hebrew and Arabic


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
    lines = (" ".join(line.split()) for line in unicodedata.normalize("NFC", text).splitlines())
    ordered = (_RIGHT_TO_LEFT.sub(lambda run: f"{run[0][::-1]} ({anyascii(run[0])})", line) for line in lines)
    return "<br/>".join(
        "".join(_run(font, "".join(run)) for font, run in groupby(line, _font_of)) for line in ordered
    )


def _run(font: str | None, text: str) -> str:
    """What a printer may not be able to set is spelled in Latin letters too, or failing that, numbered."""
    if font == REGULAR:
        return escape(text)
    if font is None:
        return escape("".join(anyascii(one) if _has_spelling(one) else f"[U+{ord(one):04X}]" for one in text))
    spelled = f" ({escape(anyascii(text))})" if font in _STANDARD else ""
    return f'<font name="{font}">{escape(text)}</font>{spelled}'


def _has_spelling(character: str) -> bool:
    return character.isprintable() and bool(anyascii(character))


@cache
def _font_of(character: str) -> str | None:
    if unicodedata.category(character) == "Cc" or ord(character) > 0xFFFF:
        return None
    for name in (REGULAR, WIDER):
        if ord(character) in load_fonts()[name]:
            return name
    return next((name for name, charset in _STANDARD.items() if character.encode(charset, "ignore")), None)
