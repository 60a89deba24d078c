"""From a file's JSON values to the verdict. The file's own `format` chooses its checker."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Program
from exactfr._kernel.reading.documents import proof_from_json
from exactfr._kernel.rules import Checked, check, check_same_problem
from exactfr._kernel.statements import PROOF

if TYPE_CHECKING:
    from exactfr._kernel.statements.checked import CheckedStatement


def is_statement_proof(document: object) -> bool:
    return isinstance(document, Mapping) and document.get("format") == PROOF


def check_document(document: Any, limits: Limits, about: Program | None = None) -> Checked | CheckedStatement:
    """Returns only if the file proves what it claims, and, given a problem, claims it about that problem."""
    if is_statement_proof(document):
        # Loaded only now, so that a certificate does not wait for it.
        from exactfr._kernel.statements.checked import check_statement

        checked = check_statement(document, limits)
        if about is not None:
            raise InvalidCertificateError("this is the proof of a statement, and is about no conic problem")
        return checked
    proof = proof_from_json(document, limits)
    if about is not None:
        check_same_problem(proof.program, about)
    return check(proof, limits)
