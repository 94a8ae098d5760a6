"""Any text as inert ASCII LaTeX, which a basic TeX installation compiles with amssymb."""

import re
import unicodedata
from functools import cache

from pylatexenc.latexencode import get_builtin_uni2latex_dict

from tdcheck.model.display import cell_text, printable

# These are special to TeX, or form ligatures, or would be taken by `\\` as its own.
_ASCII = {
    "\\": r"$\backslash${}", "~": r"$\sim${}", "^": r"\^{}", "`": r"\`{}", '"': "''", "-": "-{}",
    **{char: f"${char}${{}}" for char in "<>|"},
    **{char: f"{{{char}}}" for char in "[]*"},
    **{char: f"\\{char}" for char in "#$%&_{}"},
}  # fmt: skip
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327\u0331",
        [*"`'^~=u.\"rHvd", "textcommabelow", "c", "b"],
        strict=True,
    )
)
# These macros of pylatexenc need the T1 fonts, math mode, or a package that may be absent.
_T1 = re.compile(r"\\(k|DH|dh|TH|th|DJ|dj|NG|ng|guil\w+|quote\w+base)\b")
_MATH = re.compile(r"\\(varepsilon|Upsilon|acute|flat|natural|sharp)\b")
_ABSENT = re.compile(
    r"(?i)\\(cyr|nument|mathscr|mathbb\{(?-i:[^A-Z])|text(frac|hvlig|nrleg|schwa|phi|glotstop|turnk)"
    r"|arrowwave|dblarrowupdown|downarrowup|rightangle|\w+integral|homothetic|lazysinv|approxnot"
    r"|tildetrpl|allequal|estimates|starequal|notless|notgreater|truestate|forcesextra|(?-i:VDash)"
    r"|original|image|hermitconj|verymuch|precedesnot|udots|varpersp|recorder|quarternote|clockoint"
    r"|sqrint)"
)


def tex_text(value: object) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", printable(cell_text(value)))))


@cache
def _character(char: str) -> str:
    if char.isascii():
        return _ASCII.get(char, char)
    spelt = _spelling(char)
    return f"{{[}}U+{ord(char):04X}{{]}}" if spelt is None else f"{{{spelt}}}"


def _spelling(char: str) -> str | None:
    known: str | None = get_builtin_uni2latex_dict().get(ord(char))
    if known is None:
        parts = unicodedata.normalize("NFD", char)
        spelt, marks = parts[0], parts[1:]
        if not (spelt.isascii() and spelt.isalpha() and set(marks) <= set(_ACCENTS)):
            return None
        for mark in marks:
            spelt = f"\\{_ACCENTS[mark]}{{{spelt}}}"
        return spelt
    if _ABSENT.search(known) or unicodedata.name(char, "").startswith(("CYRILLIC", "COMBINING")):
        return None
    if _T1.match(known):
        return rf"\fontencoding{{T1}}\selectfont{known}"
    return f"${known}$" if _MATH.match(known) else known
