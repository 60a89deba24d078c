"""Statements from text, and proofs from JSON values. Every question of shape is settled here."""

from collections.abc import Sequence
from typing import Any

from exactfr._kernel.arithmetic.numbers import parse_rational
from exactfr._kernel.errors import located
from exactfr._kernel.limits import Limits
from exactfr._kernel.reading.json_values import choice, each, fail, json_list, json_object, versioned
from exactfr._kernel.statements import PROOF, proof
from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.rules import meaning
from exactfr._kernel.statements.syntax import Parser

OPERANDS = {"inverse": 1, "sqrt": 1, "abs": 1, "min": 2, "max": 2}


def read_statement(hypotheses: Sequence[str], goal: str, limits: Limits) -> proof.Statement:
    relations, variables = [], set()
    for k, text in enumerate([*hypotheses, goal], 1):
        with located(f"hypothesis {k}" if k <= len(hypotheses) else "the goal"):
            relations.append((parser := Parser(text, limits)).relations())
            variables |= parser.variables
    return proof.Statement([*hypotheses, goal], sorted(variables), relations[:-1], relations[-1])


def read_proof(document: Any, limits: Limits) -> proof.Proof:
    data = versioned(document, "$", PROOF, ("hypotheses", "goal", "definitions", "refutations"))
    texts = each(data["hypotheses"], "$.hypotheses", _text)
    statement = read_statement(texts, _text(data["goal"], "$.goal"), limits)
    ring = Ring(statement.variables, limits, len(json_list(data["definitions"], "$.definitions")))
    conditions: dict[str, proof.Refutation] = {}

    def polynomial(value: Any, path: str) -> Any:
        text = _text(value, path)
        with located(path):
            return ring.expand(Parser(text, limits).expression())

    def definition(value: Any, path: str) -> proof.Definition:
        item = json_object(value, path, ("name", "operation", "operands"), ["condition"])
        name, operation = _text(item["name"], path), choice(item["operation"], f"{path}.operation", OPERANDS)
        operands = each(item["operands"], f"{path}.operands", polynomial, OPERANDS[operation])
        ring.define(name, operation, operands)
        if meaning(made := proof.Definition(name, operation, operands), ring)[0]:
            conditions[name] = refutation(item.get("condition"), f"{path}.condition")
        return made

    def refutation(value: Any, path: str) -> proof.Refutation:
        item = json_object(value, path, ("cases", "positive", "squares", "multiples"), ())
        readers: Any = {"cases": case, "positive": _text, "squares": square, "multiples": multiple}
        cases, positive, *terms = (each(item[key], f"{path}.{key}", read) for key, read in readers.items())
        return proof.Refutation(cases, proof.Identity(tuple(positive), *terms))

    def case(value: Any, path: str) -> tuple[str, proof.Fact, proof.Refutation]:
        item = json_object(value, path, ("name", "polynomial", "sign", "refutation"), ())
        sign = choice(item["sign"], f"{path}.sign", (">=", ">", "=", "!="))
        fact = proof.Fact(polynomial(item["polynomial"], f"{path}.polynomial"), sign)
        return _text(item["name"], path), fact, refutation(item["refutation"], f"{path}.refutation")

    def square(value: Any, path: str) -> proof.Square:
        item = json_object(value, path, ("weight", "base", "factors"), ())
        base, factors = polynomial(item["base"], f"{path}.base"), each(item["factors"], path, _text)
        weight = _text(item["weight"], f"{path}.weight")
        with located(f"{path}.weight"):
            return proof.Square(parse_rational(weight, limits), base, tuple(factors))

    def multiple(value: Any, path: str) -> proof.Multiple:
        item = json_object(value, path, ("multiplier", "equation"), ())
        return proof.Multiple(polynomial(item["multiplier"], path), _text(item["equation"], path))

    definitions = each(data["definitions"], "$.definitions", definition)
    refutations = each(data["refutations"], "$.refutations", refutation, len(statement.goal))
    return proof.Proof(statement, ring, definitions, conditions, refutations)


def _text(value: Any, path: str) -> str:
    return value if type(value) is str else fail(path, "expected a string")
