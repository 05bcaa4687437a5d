"""The value of one expression of pasted code, given the names defined before it."""

import re
from collections.abc import Callable

from zlocus.errors import InputError
from zlocus.lti.exact import ONE, exact
from zlocus.notation import parser
from zlocus.notation.evaluate import Parameters, applied, constant_value, mentions, number_value, raised, unknown_name
from zlocus.notation.pasted import values
from zlocus.notation.pasted.arguments import Arguments
from zlocus.notation.pasted.brackets import groups, is_group, outline, split
from zlocus.notation.pasted.displays import ONE_CHANNEL_ONLY
from zlocus.notation.pasted.functions import FUNCTIONS, call
from zlocus.notation.pasted.latex import GREEK
from zlocus.notation.pasted.values import Array, Scalar, Value, as_array, as_scalar, scalar_of, stacked, transposed
from zlocus.notation.ratio import Ratio

# Among the parameters, the sample time that the model is wanted for. No parameter can have this name.
SAMPLE_TIME = "sample time"

# As in MATLAB, `1 -2` is two entries and `1 - 2` is one.
_GAP = r"(?<![-+*/^, ]) +(?![*/^, ]|[-+] )"
_IMAGINARY = rf"{parser.NUMBER}[ij]\b"
_WORDS = {"True": "True", "False": "False", "None": "None", "inf": "inf", "Inf": "inf"}
_MOST_STEPS = 40_000
# The name of a function is looked for in so many characters before its bracket.
_NAME_LOOKBACK = 100
# A complex value can be raised only to whole powers below this.
_COMPLEX_POWER_LIMIT = 10


class Scope:
    """The names defined so far, and the evaluator of expressions that use them.

    `polynomials` are the sums and lists of coefficients that were met, and `used` the names that were looked up.
    """

    def __init__(self, parameters: Parameters) -> None:
        self.names: dict[str, Value] = {name: scalar_of(exact(value)) for name, value in parameters.items()}
        self._wanted_time = self.names.pop(SAMPLE_TIME, None)
        self.polynomials: list[Ratio] = []
        self.used: set[str] = set()
        self.doubts: list[str] = []
        self._steps = 0

    def value(self, text: str, in_call: bool = False) -> Value:
        if quoted := re.fullmatch(r"""'([^']*)'|"([^"]*)\"""", text):
            return quoted[1] or quoted[2] or ""
        if text in _WORDS and text not in self.names:
            return _WORDS[text]
        if mark := re.search(r"(?<=[\w\])])(?:\.?'|\.T)$", text):
            if not re.fullmatch(r"-?\w*(?:[(\[]\0*[)\]])?", outline(text[: mark.start()])):
                raise InputError("Put brackets around what is transposed.")
            return transposed(as_array(self.value(f"({text[: mark.start()]})", in_call)))
        if re.search(r"\] ?\+ ?\[|\[[-\d.]*\] ?\* ?[1-9]\d*(?![\d.])", text) and "," in text:
            raise InputError("Lists are added or repeated differently in MATLAB and Python. Write the list out.")
        has_variable = any(mentions(text, name) and not isinstance(self.names.get(name), tuple) for name in "szSZ")
        parts: dict[str, Value] = {}
        flat = self._flattened(text, parts, in_call, in_call or not has_variable)
        if in_call:
            flat = re.sub(rf"(?<![\w.])({parser.NUMBER})[ij]\b", r"(\1 _j)", flat)
        parts["_j"] = values.IMAGINARY_UNIT
        known = {**self.names, **parts}
        if self._wanted_time and "Ts" not in known and (in_call or mentions(text, "z")):
            known["Ts"] = self._wanted_time
        return self._evaluate(parser.parse(flat, known), lambda name: self._look_up(name, known, text))

    def _flattened(self, text: str, parts: dict[str, Value], in_call: bool, has_lists: bool) -> str:
        """Return the text with a new name for each call and list in it, and put their values in `parts`.

        The expression parser knows nothing of such calls and lists.
        """
        flat, done = "", 0
        for start, end in groups(text):
            before, opener, inner = text[done:start], text[start], text[start + 1 : end - 1].strip()
            word = re.search(rf"(?<![^\W\d])({parser.NAME}) ?$", before[-_NAME_LOOKBACK:]) if opener == "(" else None
            name = word[1] if word else ""
            done, items = end, split(inner, ",")
            if word and name in FUNCTIONS and not isinstance(self.names.get(name), Scalar):
                before, value = before[: -len(word[0])], self._call(name, items)
            elif isinstance(self.names.get(name), tuple):
                raise InputError(f"Entries cannot be picked out of {name} here. Write the numbers out.")
            elif len(name) > 1 and len(items) > 1 and not re.search(r"\d,\d", inner):
                raise InputError(f"The function {name} cannot be read here. Paste its result instead.")
            elif opener == "{" and in_call and not before.endswith("^"):
                if len(self._entries(inner)) > 1 or ";" in outline(inner):
                    raise InputError(ONE_CHANNEL_ONLY)
                value = self.value(inner, True)
            elif (opener == "[" and has_lists) or (opener == "(" and in_call and not before and len(items) > 1):
                value = self._array(inner)
            elif opener in "([{":
                flat += f"{before}({self._flattened(inner, parts, in_call, has_lists)})"
                continue
            else:
                raise InputError("Text in quotes is not expected here.")
            parts[f"_{len(parts)}"] = value
            flat += f"{before}(_{len(parts) - 1})"
        return flat + text[done:]

    def _call(self, function: str, items: list[str]) -> Value:
        arguments = Arguments(function, [], {}, self.polynomials)
        left = [item for item in reversed(items) if item]
        while left:
            item = left.pop()
            if keyword := re.fullmatch(r"(\w+) ?[=:] ?(.+)", item):
                name, item = keyword[1].lower(), keyword[2]
            elif item[0] in "'\"" and arguments.values and left:
                name, item = item[1:-1].lower(), left.pop()
            else:
                arguments.values.append(self.value(item, True))
                continue
            is_label = name == "dtype" or re.match(r"[\[{] ?['\"]", item)
            arguments.options[name] = "" if is_label else self.value(item, True)
        return call(arguments)

    def _entries(self, row: str) -> list[str]:
        # NumPy pads a complex number in the middle, but then also prints commas.
        gap = _GAP + (rf"(?![-+]{_IMAGINARY})" if "," in outline(row) else "")
        return [entry for entry in split(row, f",|{gap}") if entry]

    def _array(self, inner: str) -> Array:
        rows = []
        for row in split(inner, ";"):
            entries = self._entries(row)
            blocks = [as_array(self.value(entry, True)) for entry in entries]
            is_nested = all(entry[0] == "[" and is_group(entry) for entry in entries)
            rows.append(stacked(blocks) if is_nested else transposed(stacked([transposed(b) for b in blocks])))
        return stacked(rows)

    def _look_up(self, name: str, known: dict[str, Value], text: str) -> Value:
        if name not in known and name not in (*parser.VARIABLES, *parser.CONSTANTS):
            name = next((other for other in self.names if _spelling(other) == _spelling(name)), name)
        if name in known:
            self.used.add(name)
            return known[name]
        if name in parser.CONSTANTS:
            return scalar_of(constant_value(name))
        if name in parser.VARIABLES:
            return Scalar(Ratio(ONE, 1), variable=name.lower())
        if re.fullmatch(r"[sz][2-9]", name):
            self.doubts.append(f"“{name}” was read as {name[0]}^{name[1]}.")
            return Scalar(Ratio(ONE, int(name[1])), variable=name[0])
        if re.fullmatch(r"[ij][0-9]*", name):
            return values.IMAGINARY_UNIT.times(scalar_of(number_value(name[1:] or "1")))
        raise unknown_name(name, text)

    def _evaluate(self, node: parser.Node, look_up: Callable[[str], Value]) -> Value:
        self._count(1)
        match node:
            case parser.Numeral(text):
                return scalar_of(number_value(text))
            case parser.Name(name):
                return look_up(name)
            case parser.Call(function, inner):
                argument = as_scalar(self._evaluate(inner, look_up))
                return values.combined([argument], applied(function, argument.real, argument.variable))
            case parser.Power(left, right):
                base, exponent = (as_scalar(self._evaluate(side, look_up)) for side in (left, right))
                if base.im.gain and exponent.number.q == 1 and 0 < exponent.number < _COMPLEX_POWER_LIMIT:
                    return values.product([(1, base)] * int(exponent.number.p))
                return values.combined([base], raised(base.real, exponent.real))
            case parser.Sum(terms):
                return self._entrywise([(sign, self._evaluate(term, look_up)) for sign, term in terms], self._sum)
            case parser.Product(factors):
                operands = [(power, self._evaluate(factor, look_up)) for power, factor in factors]
                lists = [power for power, operand in operands if _size(operand) != (1, 1)]
                if lists not in ([], [1]):
                    raise InputError("Lists cannot be multiplied or divided. Write conv(a, b), or tf(num, den).")
                return self._entrywise(operands, values.product)

    def _sum(self, terms: list[tuple[int, Scalar]]) -> Scalar:
        result = values.total([term if sign > 0 else term.times(values.MINUS_UNIT) for sign, term in terms])
        if result.variable == "z" and len(terms) > 1:
            self.polynomials.append(result.re)
        return result

    def _entrywise(
        self, operands: list[tuple[int, Value]], combine: Callable[[list[tuple[int, Scalar]]], Scalar]
    ) -> Value:
        """Combine the operands entry by entry, broadcasting scalars over arrays."""
        sizes = {_size(operand) for _, operand in operands} - {(1, 1)}
        if not sizes:
            return combine([(mark, as_scalar(operand)) for mark, operand in operands])
        if len(sizes) > 1:
            raise InputError("Lists of different sizes cannot be added.")
        ((rows, columns),) = sizes
        self._count(rows * columns * len(operands))
        arrays = [(mark, as_array(operand), _size(operand) != (1, 1)) for mark, operand in operands]
        return tuple(
            tuple(
                combine([(mark, array[i][j] if is_array else array[0][0]) for mark, array, is_array in arrays])
                for j in range(columns)
            )
            for i in range(rows)
        )

    def _count(self, steps: int) -> None:
        self._steps += steps
        if self._steps > _MOST_STEPS:
            raise InputError(f"The text is past the limit of {_MOST_STEPS} operations.")


def _size(value: Value) -> tuple[int, int]:
    array = as_array(value)
    return len(array), len(array[0]) if array else 0


def _spelling(name: str) -> str:
    """Return the canonical spelling of a name, which is the same for ω_n, omega_n and omegan."""
    return "".join(GREEK.get(letter, letter) for letter in name).replace("_", "")
