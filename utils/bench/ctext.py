"""Splits C text into tokens, functions and statements.

It reads the text as written, with no expansion of macros, and so it can be
wrong. Whatever is made with it has to be compiled.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

TOKEN = re.compile(r"""
    (?P<comment> /\*.*?\*/ | //(?:\\\r?\n|[^\n])* )
  | ^[ \t]*\#(?:/\*.*?\*/|\\\r?\n|"(?:\\.|[^"\\\n])*"|[^\n])*
  | "(?:\\.|[^"\\\n])*" | '(?:\\.|[^'\\\n])*'
  | \w+ | -> | \+\+ | -- | && | \|\| | [-+*/%&|^<>=!]= | \S
""", re.VERBOSE | re.DOTALL | re.MULTILINE)
CONDITIONAL = re.compile(r"#\s*(if|el|endif)")
LINE_MARKER = re.compile(r'# (\d+) "(.*)"')
OPENING, CLOSING = ("(", "[", "{"), (")", "]", "}")
KEYWORDS = "if", "while", "for", "switch", "return", "sizeof"


@dataclass(frozen=True)
class Token:
    text: str
    # Counted from 0, as are all lines here.
    line: int
    # How many #if, #else and #endif lines come before it.
    region: int


@dataclass(frozen=True)
class Statement:
    """A label is a statement of its own."""

    words: tuple[str, ...]
    first: Token
    last: Token
    # Whether it shares no line with other code, and holds no #if.
    alone: bool


@dataclass
class Function:
    name: str
    # From the name to the closing brace.
    lines: range
    body: list[Token]
    # The statements directly in each pair of braces.
    blocks: list[list[Statement]] = field(default_factory=list)


def tokens(text: str) -> list[Token]:
    """A directive is one token."""
    found = []
    line = region = position = 0
    for match in TOKEN.finditer(text):
        line += text.count("\n", position, match.start())
        position = match.start()
        if not match["comment"]:
            found.append(Token(match[0].strip(), line, region))
            region += bool(CONDITIONAL.match(found[-1].text))
    return found


def functions(text: str, preprocessed: str) -> list[Function]:
    """Those that are compiled under the name that they are written with,
    given what `clang -E` makes of the text."""
    output = dict(_main_file_lines(preprocessed))
    code = [token for token in tokens(text) if token.text[0] != "#"]
    compiled = {token.region for token in code if token.line in output}
    names = set(re.findall(r"\w+", "\n".join(output.values())))
    return [function for function in _functions(
                [token for token in code if token.region in compiled])
            if function.name in names]


def _main_file_lines(preprocessed: str) -> Iterator[tuple[int, str]]:
    main = file = None
    line = 0
    for text in preprocessed.split("\n"):
        if marker := LINE_MARKER.match(text):
            line, file = int(marker[1]) - 1, marker[2]
            main = main or file
            continue
        if file == main and text.strip():
            yield line, text
        line += 1


def _functions(code: list[Token]) -> Iterator[Function]:
    name = None
    index = 1
    while index < len(code):
        before, word = code[index - 1], code[index].text
        end = _after(code, index)
        if word == "(" and before.text.isidentifier():
            name = before
        # A semicolon ends the parameters of an old-style definition.
        elif word == "{" and name and before.text in (")", ";"):
            function = Function(name.text,
                                range(name.line, code[end - 1].line + 1),
                                code[index:end])
            try:
                _statement(function, 0)
            except (IndexError, RecursionError):
                function.blocks.clear()
            yield function
        index = end


def _after(code: list[Token], index: int) -> int:
    """The index after a token, or after the brackets that it opens."""
    depth = 0
    for end in range(index, len(code)):
        depth += (code[end].text in OPENING) - (code[end].text in CLOSING)
        if depth <= 0:
            return end + 1
    return len(code)


def _statement(function: Function, index: int) -> int:
    """Notes the blocks of the statement at `index`, and gives its end."""
    code = function.body
    word, following = code[index].text, code[index + 1].text
    if word == "{":
        return _block(function, index + 1)
    if word == "do":
        return _statement(function, _statement(function, index + 1))
    if word == "case" or following == ":":
        return _past(code, index, ":")
    if word.isidentifier() and word != "return" and following == "(":
        end = _after(code, index + 1)
        # The last two are for a macro that stands for the head of a loop.
        if (word in KEYWORDS or code[end].text == "{"
                or code[end].text.isidentifier()):
            end = _statement(function, end)
            if word == "if" and code[end].text == "else":
                end = _statement(function, end + 1)
            return end
    return _past(code, index, ";")


def _block(function: Function, index: int) -> int:
    code = function.body
    block = []
    while code[index].text != "}":
        end = _statement(function, index)
        first, last = code[index], code[end - 1]
        block.append(Statement(
            tuple(token.text for token in code[index:end]), first, last,
            code[index - 1].line < first.line and last.line < code[end].line
            and first.region == last.region))
        index = end
    function.blocks.append(block)
    return index + 1


def _past(code: list[Token], index: int, word: str) -> int:
    while code[index].text != word:
        index = _after(code, index)
    return index + 1
