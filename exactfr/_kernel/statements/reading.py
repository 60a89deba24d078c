"""Statements from text, and proofs from JSON values. Every question of shape is settled here."""

from collections.abc import Sequence
from typing import Any

from flint import fmpq_mpoly

from exactfr._kernel.errors import UnsupportedError, located
from exactfr._kernel.limits import Limits
from exactfr._kernel.reading.json_values import choice, each, fail, json_integer, json_list, json_object
from exactfr._kernel.statements import PROOF, VERSIONS
from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.proof import (
    Case,
    Definition,
    Elimination,
    Fact,
    Identity,
    Junction,
    Multiple,
    Proof,
    Refutation,
    Square,
    Statement,
)
from exactfr._kernel.statements.syntax import Parser, conjuncts
from exactfr._kernel.statements.tokens import is_name
from exactfr._kernel.statements.work import WorkBudget

_OPERANDS = {"inverse": 1, "sqrt": 1, "abs": 1, "min": 2, "max": 2}
_OPERANDS_SINCE_VERSION_2 = _OPERANDS | {"root": 2}
_WITH_A_CONDITION = ("inverse", "sqrt", "root")
_SIGNS = (">=", ">", "=", "!=")


def read_statement(hypotheses: Sequence[str], goal: str, budget: WorkBudget, version: int) -> Statement:
    texts = [*hypotheses, goal]
    propositions = []
    variables: set[str] = set()
    for k, text in enumerate(texts, 1):
        with located("the goal" if k == len(texts) else f"hypothesis {k}"):
            parser = Parser(text, budget, version)
            propositions.append(parser.proposition())
        variables |= parser.variables
    return Statement(texts, sorted(variables), propositions[:-1], propositions[-1], version)


def read_proof(document: Any, limits: Limits) -> Proof:
    """The statement is read from its texts, so the proof has no say in what they mean."""
    version = _version(document)
    data = json_object(document, "$", ("hypotheses", "goal", "definitions", "refutations"), None)
    hypotheses = each(data["hypotheses"], "$.hypotheses", _text)
    goal = _text(data["goal"], "$.goal")
    budget = WorkBudget(limits)
    statement = read_statement(hypotheses, goal, budget, version)

    room = len(json_list(data["definitions"], "$.definitions"))
    ring = Ring(statement.variables, budget, room, version)
    reader = _ProofReader(ring)
    definitions = each(data["definitions"], "$.definitions", reader.definition)
    claims = len(conjuncts(statement.goal))
    refutations = each(data["refutations"], "$.refutations", reader.refutation, claims)
    return Proof(statement, ring, definitions, reader.conditions, refutations)


def _version(document: Any) -> int:
    data = json_object(document, "$", ("format", "version"), None)
    choice(data["format"], "$.format", [PROOF])
    if json_integer(data["version"], "$.version") > max(VERSIONS):
        raise UnsupportedError(f"$.version: version {data['version']} is newer than this release reads")
    return choice(data["version"], "$.version", VERSIONS)


class _ProofReader:
    """Each method takes a JSON value, and the path to it for messages."""

    def __init__(self, ring: Ring) -> None:
        self.conditions: dict[str, Refutation] = {}
        self._ring = ring
        self._is_version_1 = ring.version == 1

    def definition(self, value: Any, path: str) -> Definition:
        """The operands are read before the name is defined, so they hold only earlier variables."""
        item = json_object(value, path, ("name", "operation", "operands"), ["condition"])
        name = _text(item["name"], f"{path}.name")
        if not is_name(name):
            fail(f"{path}.name", f"{name[:40]!r} cannot be a variable's name")
        counts = _OPERANDS if self._is_version_1 else _OPERANDS_SINCE_VERSION_2
        operation = choice(item["operation"], f"{path}.operation", counts)
        operands = each(item["operands"], f"{path}.operands", self._polynomial, counts[operation])
        if operation == "root" and not _is_an_index(operands[1]):
            fail(f"{path}.operands[1]", "the index of a root must be an integer, 3 or more")
        with located(f"{path}.name"):
            self._ring.define(name, operation, operands)

        if operation not in _WITH_A_CONDITION:
            if "condition" in item:
                fail(f"{path}.condition", f"{operation} is always defined, and takes no condition")
        elif "condition" in item or self._is_version_1:
            self.conditions[name] = self.refutation(item.get("condition"), f"{path}.condition")
        return Definition(name, operation, operands)

    def refutation(self, value: Any, path: str) -> Refutation:
        item = json_object(value, path, ("cases", "positive", "squares", "multiples"), ())
        cases = each(item["cases"], f"{path}.cases", self._step)
        positive = each(item["positive"], f"{path}.positive", _text)
        squares = each(item["squares"], f"{path}.squares", self._square)
        multiples = each(item["multiples"], f"{path}.multiples", self._multiple)
        return Refutation(cases, Identity(tuple(positive), squares, multiples))

    def _step(self, value: Any, path: str) -> Case | Elimination:
        item = json_object(value, path, (), None)
        if "disjunction" in item and not self._is_version_1:
            return self._elimination(item, path)
        supposed: Fact | Junction
        if "facts" in item and not self._is_version_1:
            json_object(item, path, ("name", "facts", "refutation"), ())
            supposed = Junction("and", each(item["facts"], f"{path}.facts", self._listed_fact))
            if not supposed.parts:
                fail(f"{path}.facts", "expected at least one fact")
        else:
            json_object(item, path, ("name", "polynomial", "sign", "refutation"), ())
            supposed = self._fact(item, path)
        name = _text(item["name"], f"{path}.name")
        return name, supposed, self.refutation(item["refutation"], f"{path}.refutation")

    def _elimination(self, value: Any, path: str) -> Elimination:
        item = json_object(value, path, ("disjunction", "refutations"), ())
        name = _text(item["disjunction"], f"{path}.disjunction")
        return Elimination(name, each(item["refutations"], f"{path}.refutations", self._refutation_or_null))

    def _refutation_or_null(self, value: Any, path: str) -> Refutation | None:
        return None if value is None else self.refutation(value, path)

    def _listed_fact(self, value: Any, path: str) -> Fact:
        return self._fact(json_object(value, path, ("polynomial", "sign"), ()), path)

    def _fact(self, item: dict[str, Any], path: str) -> Fact:
        sign = choice(item["sign"], f"{path}.sign", _SIGNS)
        return Fact(self._polynomial(item["polynomial"], f"{path}.polynomial"), sign)

    def _square(self, value: Any, path: str) -> Square:
        item = json_object(value, path, ("weight", "base", "factors"), ())
        base = self._polynomial(item["base"], f"{path}.base")
        factors = each(item["factors"], f"{path}.factors", _text)
        weight = _text(item["weight"], f"{path}.weight")
        with located(f"{path}.weight"):
            return Square(self._ring.number(weight), base, tuple(factors))

    def _multiple(self, value: Any, path: str) -> Multiple:
        item = json_object(value, path, ("multiplier", "equation"), ())
        multiplier = self._polynomial(item["multiplier"], f"{path}.multiplier")
        return Multiple(multiplier, _text(item["equation"], f"{path}.equation"))

    def _polynomial(self, value: Any, path: str) -> fmpq_mpoly:
        text = _text(value, path)
        with located(path):
            return self._ring.expand(Parser(text, self._ring.budget, self._ring.version).expression())


def _is_an_index(polynomial: fmpq_mpoly) -> bool:
    number = polynomial.leading_coefficient()
    return bool(polynomial.is_constant() and number.q == 1 and number >= 3)


def _text(value: Any, path: str) -> str:
    if type(value) is not str:
        fail(path, "expected a string")
    return value
