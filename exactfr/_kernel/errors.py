"""The errors that exactfr raises on purpose. Each class has a stable `code`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar

# A message spells out a refuting vector only if it fits on a line.
_LONGEST_VECTOR_TEXT = 100


class ExactfrError(Exception):
    """The base of every error below."""

    code: ClassVar[str] = "error"


class InputError(ExactfrError, ValueError):
    """The input is malformed, or the request makes no sense."""

    code = "malformed"


class UnreadableError(InputError):
    """A file could not be opened, decoded or written."""

    code = "unreadable"


class UnsupportedError(InputError):
    """The input is well formed, but asks for something that exactfr does not do."""

    code = "unsupported"


class LimitError(InputError):
    """The input is past a size limit."""

    code = "size_limit"


class InvalidCertificateError(ExactfrError):
    """A witness fails its test, or a claim does not follow.

    `witness` is the key at fault ("claim" for a claim). `step` and `block` count from 0, as in the
    file. `vector` is the refuting vector, where there is one, with its entries as exact text.
    """

    code = "invalid"

    def __init__(
        self,
        reason: str,
        side: str | None = None,
        witness: str | None = None,
        step: int | None = None,
        block: int | None = None,
        vector: tuple[str, ...] | None = None,
    ) -> None:
        super().__init__(reason, side, witness, step, block, vector)
        self.reason = reason
        self.side = side
        self.witness = witness
        self.step = step
        self.block = block
        self.vector = vector

    def __str__(self) -> str:
        step = None if self.step is None else f"step {self.step}"
        block = None if self.block is None else f"block {self.block}"
        place = ", ".join(filter(None, (self.side, self.witness, step, block)))
        text = f"{place}: {self.reason}" if place else self.reason
        return text if self.vector is None else f"{text}, for {_vector_text(self.vector)}"


def _vector_text(vector: tuple[str, ...]) -> str:
    """Its entries, or else its nonzero ones, or else where to find them."""
    dense = ", ".join(vector)
    if len(dense) <= _LONGEST_VECTOR_TEXT:
        return f"v = ({dense})"
    sparse = ", ".join(f"v[{i}] = {entry}" for i, entry in enumerate(vector) if entry != "0")
    if len(sparse) <= _LONGEST_VECTOR_TEXT:
        return f"the v that is zero but for {sparse}"
    return "a v that is too long to print (it is the error's `vector`, which --json shows)"


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before the message of any input error."""
    try:
        yield
    except InputError as error:
        raise prefixed(place, error) from None


def prefixed(place: str, error: InputError) -> InputError:
    """The same kind of error, with `place` before its message."""
    return type(error)(f"{place}: {error}")
