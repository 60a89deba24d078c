"""Pickles for the private pipe between this process and its own child.

Any other pickle of a verified result is checked again as it is read. These are not: both ends run the same
checker, and a second check would double the cost and fall outside the time limit.
"""

from __future__ import annotations

import copyreg
import io
import pickle
from collections.abc import Callable
from typing import Any, TypeVar

from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import collector_paused
from exactfr._kernel.rules import Checked

_Kind = TypeVar("_Kind", bound=type[Any])
_REDUCERS: dict[type, Callable[[Any], Any]] = {}


def crosses_as_it_is(kind: _Kind) -> _Kind:
    """A class decorator: an instance crosses as the content of its slots, whatever `__reduce__` says."""
    _REDUCERS[kind] = lambda item: (_rebuilt, (kind, {name: getattr(item, name) for name in kind.__slots__}))
    return kind


crosses_as_it_is(Checked)


def _rebuilt(kind: type, slots: dict[str, object]) -> object:
    item: object = object.__new__(kind)
    for name, value in slots.items():
        object.__setattr__(item, name, value)
    return item


@collector_paused()
def sealed(value: object, known: object = None, base: Any = pickle.Pickler) -> bytes:
    """`known` is a large object that the reader has already. It is left out."""
    table = copyreg.dispatch_table if base is pickle.Pickler else base.dispatch_table

    class Sealer(base):  # type: ignore[misc]
        dispatch_table = {**table, **_REDUCERS}  # noqa: RUF012
        if known is not None:

            def persistent_id(self, item: object) -> str | None:
                return "known" if item is known else None

    Sealer(stream := io.BytesIO(), protocol=pickle.HIGHEST_PROTOCOL).dump(value)
    return stream.getvalue()


def sealed_from_host(value: object) -> bytes:
    import cloudpickle  # unlike pickle, it carries classes that were defined in a script or a notebook

    try:
        return sealed(value, base=cloudpickle.Pickler)
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"a time limit needs arguments that can be pickled: {error}") from None


@collector_paused()
def unsealed(frame: bytes, known: object = None) -> Any:
    class Reader(pickle.Unpickler):
        def persistent_load(self, _: object) -> object:
            return known

    return Reader(io.BytesIO(frame)).load()
