"""The conversion of LaTeX to a plain expression."""

import re
import unicodedata

from zlocus.errors import InputError
from zlocus.notation.parser import FUNCTIONS, check_nesting
from zlocus.notation.pasted.brackets import bracketed

GREEK = {
    unicodedata.lookup(f"GREEK {case} LETTER {name.replace('lambda', 'lamda')}"): spell(name)
    for name in re.findall(
        r"\w+",
        "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega",
    )
    for case, spell in (("SMALL", str.lower), ("CAPITAL", str.title))
}

_DECORATION = re.compile(
    r"\\(?:begin|end|label|tag)\*?\{[^{}]*\}|\\(?:left|right)\.|\\[][()]|[$&]"
    r"|\\(?:left|right|[bB]igg?[lr]?|displaystyle|textstyle|nonumber|notag|rm|it)(?![A-Za-z])"
)
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_FRACTIONS = ("frac", "dfrac", "tfrac", "cfrac")
_FONTS = ("mathrm", "mathit", "mathbf", "text", "textrm", "operatorname", "mbox", "boxed", "hat", "tilde", "bar")
# The tokens that cannot be the argument of a command unless they are in braces.
_NOT_ARGUMENTS = (*"}^_", *(f"\\{name}" for name in (*_FRACTIONS, *_FONTS, "sqrt")))
_SYMBOLS = {
    **dict.fromkeys(",;:! ", " "),
    "quad": "  ",
    "qquad": "  ",
    "cdot": "*",
    "ast": "*",
    "times": "×",
    "div": "/",
    "approx": "=",
    "ln": " log",
    "\\": "\n",
    "{": "(",
    "}": ")",
    "lbrack": "[",
    "rbrack": "]",
    "_": "_",
}


def is_latex(text: str) -> bool:
    return bool(re.search(r"\\[A-Za-z\[(]|\$", text))


def from_latex(text: str) -> str:
    text = _DECORATION.sub("", text).replace("{,}", ".").replace("~", " ")
    # A thin space between digits only groups them.
    text = re.sub(r"(?<=\d)\\,(?=\d{3})", "", text)
    # A line break is a space, except before an equation and after the definition of a constant.
    lines = [""]
    for line in text.split("\n"):
        if "=" in line or (re.fullmatch(r"[^\\]*=[^\\]*[\d;] *", lines[-1]) and "(" not in lines[-1].partition("=")[0]):
            lines.append("")
        lines[-1] += f" {line}"
    return re.sub(r"(?<=[(*/^]) +| +(?=[)*/^_])", "", _Converter("\n".join(lines)).until("")).strip()


class _Converter:
    def __init__(self, text: str) -> None:
        self._remaining = _TOKEN.findall(text)[::-1]
        self._depth = 0

    def until(self, closer: str) -> str:
        """Convert the tokens up to `closer`, or to the end if that is empty."""
        parts: list[str] = []
        while self._remaining:
            if self._remaining[-1] == closer:
                self._remaining.pop()
                return "".join(parts)
            if self._remaining[-1] == r"\over":
                self._remaining.pop()
                return f"{bracketed(''.join(parts))}/{bracketed(self._nested_until(closer))}"
            parts.append(self._item())
        if closer:
            raise InputError("A bracket { is never closed.")
        return "".join(parts)

    def _nested_until(self, closer: str) -> str:
        self._depth += 1
        check_nesting(self._depth)
        text = self.until(closer)
        self._depth -= 1
        return text

    def _argument(self) -> str:
        while self._remaining and self._remaining[-1].isspace():
            self._remaining.pop()
        if not self._remaining or self._remaining[-1] in _NOT_ARGUMENTS:
            raise InputError("A LaTeX command lacks its argument in braces.")
        if self._remaining[-1] != "{":
            return self._item()
        self._remaining.pop()
        return self._nested_until("}").strip()

    def _item(self) -> str:
        token = self._remaining.pop()
        if token == "{":
            inner = self._nested_until("}")
            # Braces are invisible: equation editors put them around any symbol.
            return inner if re.fullmatch(r"[\w. ]*(?:\^\S+ ?)?", inner) else f"({inner})"
        if token == "^":
            return f"^{bracketed(self._argument())}" + self._space_before_word()
        if token == "_":
            return "_" + re.sub(r"\W", "", self._argument()) + self._space_before_word()
        return self._command(token[1:]) if token[0] == "\\" else token

    def _space_before_word(self) -> str:
        """Return a space if a letter or digit comes next, and otherwise nothing."""
        return " " if self._remaining and self._remaining[-1].isalnum() else ""

    def _command(self, name: str) -> str:
        if name in _FRACTIONS:
            return f"({bracketed(self._argument())}/{bracketed(self._argument())})"
        if name in _FONTS:
            return self._argument()
        if name == "sqrt":
            if self._remaining[-1:] == ["["]:
                raise InputError(r"Write a root other than \sqrt{x} as a power, such as x^{1/3}.")
            return f" sqrt({self._argument()})"
        if name in _SYMBOLS:
            return _SYMBOLS[name]
        if name in FUNCTIONS or name.removeprefix("var") in GREEK.values():
            return f" {name.removeprefix('var')}"
        raise InputError(f"The LaTeX command \\{name} has no meaning in a transfer function.")
