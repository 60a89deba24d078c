"""Names that are variables, though whoever typed them may well have meant something else."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

from exactfr._algebra.polynomials import natural_order

_CONSTANTS = ("pi", "π", "e")
_LOOKALIKES = str.maketrans(
    "аеорсухіјѕАВЕКМНОРСТХ" + "οΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "aeopcyxijsABEKMHOPCTX" + "oABEZHIKMNOPTYX"
)
_LETTER = re.compile(r"[^\W\d_₀-₉][0-9₀-₉]*")  # with its index
_MOST_FACTORS = 4  # a longer word is seldom a product


def misreadings(variables: Collection[str]) -> list[str]:
    """Notes for a statement that was not proved."""
    names = sorted(variables, key=natural_order)
    notes = list(_lookalikes(names))
    if products := [name for name in names if _may_be_a_product(name, variables)]:
        meant = "*".join(_LETTER.findall(products[0]))
        alike = f" Likewise {', '.join(products[1:4])}." if products[1:] else ""
        notes.append(f"{products[0]} was read as one variable. For a product, write {meant}.{alike}")
    # With its neighbour in the alphabet, e is only the fifth variable.
    constants = [name for name in names if name in _CONSTANTS and not (name == "e" and "d" in variables)]
    notes += [f"{name} was read as a variable. There are no named constants." for name in constants]
    if "not" in variables:
        notes.append("not was read as a variable. For a negation, write not (...).")
    return notes


def _may_be_a_product(name: str, variables: Collection[str]) -> bool:
    """Some of its letters are variables, or it shares one with another name of the kind, as xy and yz do."""
    letters = _LETTER.findall(name)
    if "".join(letters) != name or not 2 <= len(letters) <= _MOST_FACTORS or name in (*_CONSTANTS, "not"):
        return False
    if sum(letter in variables for letter in letters) >= len(letters) / 2:
        return True
    others = [_LETTER.findall(other) for other in variables if other != name]
    return len(letters) == 2 and any(len(other) == 2 and set(other) & set(letters) for other in others)


def _lookalikes(names: list[str]) -> Iterator[str]:
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(name.translate(_LOOKALIKES), name)) != name:
            yield f"{other!a} and {name!a} look alike, but are two variables."
