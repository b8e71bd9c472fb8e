"""A docstring's formula, which is plain enough to read in a terminal, as TeX.

``sigma²(t) = omega + alpha1 e²(t-1)``: Greek letters are spelt out, a space multiplies, and a day
in brackets or a trailing digit is a subscript. Powers are ``**`` or raised digits. A slash makes a
fraction of the product before it and the one factor after it.
"""

import re

GREEK = "alpha|beta|gamma|delta|theta|mu|nu|xi|rho|sigma|Sigma|tau|phi|omega"
TOKEN = re.compile(r"\s*(\*\*|<=|>=|\d+(?:\.\d+)?|[A-Za-z][A-Za-z_]*\d?|\S)")
DAY = re.compile(r"\((t(?:-\w)?)\)")
SIMPLE_FRACTION = re.compile(r"\\frac\{(\d+)\}\{(\\operatorname\{\w+\}|\\?\w+)\}$")
RAISED = {"²": "2", "³": "3", "⁴": "4", "'": r"\top"}
BETWEEN = {"<=": r"\le", ">=": r"\ge", "×": r"\times", " | ": r"\mid"} | {
    sign: sign for sign in "=+-<>,;"
}
OPERATORS = {"ln": r"\ln", "exp": r"\exp", "max": r"\max", "min": r"\min", "sum": r"\sum"}
CLOSING = {"(": ")", "[": "]", "|": "|"}


def as_tex(formula: str) -> str:
    return _Reader(formula).up_to("")


def _name(word: str) -> str:
    stem, index = word.rstrip("0123456789"), word[-1] * word[-1].isdigit()
    if re.fullmatch(GREEK, stem):
        stem = f"\\{stem}"
    elif len(stem) > 1:
        stem = OPERATORS.get(stem) or r"\operatorname{" + stem.replace("_", r"\_") + "}"
    return stem + f"_{index}" * bool(index)


def _without_brackets(factors: list[str]) -> str:
    """A fraction's line, a root or a raised position does the work of one pair of brackets."""
    whole = " ".join(factors)
    return whole[7:-8] if len(factors) == 1 and re.match(r"\\left\(.*\\right\)$", whole) else whole


class _Reader:
    def __init__(self, formula: str) -> None:
        self.formula, self.rest = formula, formula

    def _peek(self) -> str:
        if self.rest.startswith(" | "):  # "given"; bars with no spaces are an absolute value
            return " | "
        token = TOKEN.match(self.rest)
        return token[1] if token else ""

    def _take(self) -> str:
        token = self._peek()
        self.rest = self.rest.partition(token)[2] if token else ""
        return token

    def up_to(self, end: str) -> str:
        done: list[str] = []
        product: list[str] = []
        while self._peek() != end:
            if self._peek() in BETWEEN:
                done, product = [*done, *product, BETWEEN[self._take()]], []
            elif self._peek() == "/" and product:
                self._take()
                above, below = _without_brackets(product), _without_brackets([self._factor()])
                product = [rf"\frac{{{above}}}{{{below}}}"]
            else:
                product.append(self._factor())
        self._take()
        return " ".join(done + product)

    def _factor(self) -> str:
        factor = self._atom()
        while self._peek() in (*RAISED, "**"):
            if (token := self._take()) == "**":
                sign = self._take() if self._peek() == "-" else ""
                power = f"-{self._atom()}" if sign else _without_brackets([self._atom()])
                power = SIMPLE_FRACTION.sub(r"\1/\2", power)  # too small to read when stacked
            else:
                power = RAISED[token]
            factor += f"^{{{power}}}{self._day()}"
        return factor

    def _day(self) -> str:
        day = DAY.match(self.rest)
        self.rest = self.rest[day.end() :] if day else self.rest
        return f"_{{{day[1]}}}" if day else ""

    def _atom(self) -> str:
        token = self._take()
        if token in CLOSING:
            return rf"\left{token} {self.up_to(CLOSING[token])} \right{CLOSING[token]}"
        if token[:1].isdigit():
            return token
        if not (token.isascii() and token[:1].isalpha()):
            raise ValueError(f"The formula `{self.formula}` has {token or 'its end'} out of place.")
        if token == "sqrt":
            return rf"\sqrt{{{_without_brackets([self._atom()])}}}"
        name = _name(token) + self._day()
        return name + self._atom() if self.rest.startswith("(") else name
