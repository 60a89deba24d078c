"""One request of Coq, answered within a time limit. Coq checks the answer, so nothing here is trusted."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from typing import IO

from exactfr._kernel.statements.expansion import context
from exactfr._kernel.statements.proof import Fact
from exactfr._psatz.marshal import OcamlBlock, marshalled, read_value
from exactfr._psatz.reply import proof_term
from exactfr._psatz.request import Request, request_from
from exactfr._run.worker import Worker

NO_PROOF = marshalled(OcamlBlock(0, [0]))
# `psatz` asks this prover first, and asks again under another name if that fails.
_FIRST_PROVER, _FIRST_SHARE = "pure_sos", 0.1
_PIPE_BYTES = 4096  # what any pipe holds


def answer(stream: IO[bytes], seconds: float) -> bytes:
    """A proof, or else NO_PROOF, whatever the cause. The degree that Coq names does not bound the search."""
    with suppress(Exception), Worker(in_command=True) as worker:
        request = request_from(read_value(stream))
        seconds *= _FIRST_SHARE if request.prover == _FIRST_PROVER else 1
        return next(worker.run(proofs, request, time_limit=seconds), NO_PROOF)
    return NO_PROOF


def proofs(request: Request) -> Iterator[bytes]:
    """The reply that holds a proof, if search finds one."""
    from exactfr._polynomials.agenda import Budget
    from exactfr._polynomials.identities.identity_search import refute

    variables = sorted({v for terms, _ in request.constraints for _, exponents in terms for v in exponents})
    ring = context(len(variables))
    numbered = list(enumerate(request.constraints))
    facts = {
        str(place): Fact(ring.from_dict({tuple(e[v] for v in variables): q for q, e in terms}), relation)
        for place, (terms, relation) in numbered[1:] + numbered[:1]  # search wants the negated goal last
        # Coq's checker cannot add p ≠ 0 to an inequality. So Coq asks about p > 0 and -p > 0 instead.
        if relation != "!="
    }
    if (identity := refute(facts, Budget())) is not None:
        yield marshalled(OcamlBlock(0, [OcamlBlock(0, [proof_term(identity, facts, variables)])]))


def deliver(reply: bytes, descriptor: int) -> None:
    """Coq reads only after this process has ended. So a child writes what the pipe might not hold."""
    if len(reply) > _PIPE_BYTES and stat.S_ISFIFO(os.fstat(descriptor).st_mode):
        if os.fork():
            return
        # Coq leaks the reading end to us. Kept open, it would block this write for ever if Coq died.
        os.closerange(descriptor + 1, 1 << 16)
    with suppress(BrokenPipeError), open(descriptor, "wb", closefd=False) as stream:
        stream.write(reply)
