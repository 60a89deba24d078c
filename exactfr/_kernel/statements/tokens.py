"""Text to tokens: numbers, names and signs."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple

from exactfr._kernel.errors import InputError

_RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_FRACTION = "[¼-¾⅐-⅞]"
_TOKEN = re.compile(
    rf"(?P<number>{_DECIMAL}|{_FRACTION})"
    rf"|(?P<raised>⁻?[{_RAISED_DIGITS}]+)"
    rf"|(?P<name>[^\W{_RAISED_DIGITS}]+)"
    r"|(?P<sign><->|->|\*\*|[<>=!]=|\S)"
)
_SPELLINGS = {"**": "^", "==": "=", "−": "-", "·": "*", "×": "*", "≤": "<=", "≥": ">=", "≠": "!="}

_LAST_CYRILLIC = "\u052f"
_SUBSCRIPT = re.compile("[0-9₀-₉ₐ-ₜᵢ-ᵪⱼ]")
# Latin, Greek and Cyrillic with their extensions, letterlike symbols such as ℓ, and mathematical alphabets.
_ALPHABETIC = re.compile("[A-Za-z\xb5-\u052f\u1e00-\u1fff\u2100-\u214f\U0001d400-\U0001d7cb]")


class Token(NamedTuple):
    kind: Literal["number", "name", "sign", "end"]
    text: str
    start: int


def tokens_of(text: str) -> Iterator[Token]:
    """Every character but white space is in some token. The last token marks the end."""
    for match in _TOKEN.finditer(text):
        word, start = match[0], match.start()
        if match.lastgroup == "number":
            yield Token("number", _in_ascii(word), start)
        elif match.lastgroup == "raised":
            yield Token("sign", "^", start)
            if word.startswith("⁻"):
                yield Token("sign", "-", start)
            yield Token("number", _in_ascii(word.removeprefix("⁻")), start)
        elif match.lastgroup == "sign":
            yield Token("sign", _SPELLINGS.get(word, word), start)
        elif is_name(word):
            yield Token("name", word, start)
        else:
            raise InputError(f"character {start + 1}: {word[:40]!r} is neither a number nor a name")
    yield Token("end", "", len(text))


def _in_ascii(number: str) -> str:
    """² is 2, and ¼ is 1/4."""
    return unicodedata.normalize("NFKC", number).replace("⁄", "/")


def is_name(text: str) -> bool:
    """Letters of other scripts may be drawn like signs, as ㅡ is. So they may not join alphabetic ones."""
    return _is_alphabetic_name(text) or _is_word_of_another_script(text)


def _is_alphabetic_name(text: str) -> bool:
    """A letter, then letters, digits and subscripts."""
    if not text or not _is_letter(text[0]):
        return False
    return all(_is_letter(character) or _SUBSCRIPT.match(character) for character in text[1:])


def _is_letter(character: str) -> bool:
    if character == "_":
        return True
    has_case = unicodedata.category(character) in ("Lu", "Ll")
    return has_case and _ALPHABETIC.match(character) is not None


def _is_word_of_another_script(text: str) -> bool:
    """Letters with no case and no numeric value, then perhaps digits."""
    word = text.rstrip("0123456789")
    if word[:1] <= _LAST_CYRILLIC:
        return False
    return all(unicodedata.category(letter) == "Lo" and not letter.isnumeric() for letter in word)
