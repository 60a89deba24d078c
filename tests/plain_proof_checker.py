"""A second checker of statements' proofs, from the manual alone. Python reads the formulas.

It never expands: polynomials are compared at one random point, where they agree only if they are the same.
"""

import ast
import operator
import random
import re
from fractions import Fraction
from math import prod

ARITHMETIC = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
SIGNS = {ast.GtE: ">=", ast.Gt: ">", ast.LtE: "<=", ast.Lt: "<", ast.Eq: "=", ast.NotEq: "!="}
DENIALS = {">=": (-1, ">"), ">": (-1, ">="), "=": (1, "!="), "!=": (1, "=")}


def parsed(text):
    return ast.parse(re.sub(r"(?<![<>!=])=(?!=)", "==", text.replace("^", "**")), mode="eval").body


def denial(fact):
    factor, sign = DENIALS[fact[1]]
    return factor * fact[0], sign


def accepts(document):
    try:
        _Checker(document).run()
    except (AssertionError, LookupError, SyntaxError, TypeError, ValueError, ZeroDivisionError):
        return False
    return True


class _Checker:
    def __init__(self, document):
        self.document, self.random, self.defined = document, random.Random(1), {}
        texts = " ".join([*document["hypotheses"], document["goal"]])
        self.point = {name: self.fresh() for name in re.findall(r"[A-Za-z_]\w*\b(?!\()", texts)}

    def fresh(self):
        return Fraction(self.random.getrandbits(80))

    def value(self, node):
        match node:
            case ast.BinOp(left, ast.Pow(), right):
                return self.value(left) ** int(self.value(right))
            case ast.BinOp(left, ast.Div(), right) if not re.search("[A-Za-z]", ast.unparse(right)):
                return self.value(left) / self.value(right)
            case ast.BinOp(left, ast.Div(), right):
                return self.value(left) * self.defined["inverse", self.value(right)]
            case ast.BinOp(left, op, right):
                return ARITHMETIC[type(op)](self.value(left), self.value(right))
            case ast.UnaryOp(ast.USub(), operand):
                return -self.value(operand)
            case ast.Call(ast.Name(name), operands):
                return self.defined[name, *map(self.value, operands)]
            case ast.Name(name):
                return self.point[name]
            case ast.Constant(int(number)):
                return Fraction(number)
        raise ValueError(node)

    def facts_of(self, text):
        node = parsed(text)
        assert isinstance(node, ast.Compare)
        sides = [self.value(side) for side in (node.left, *node.comparators)]
        for op, a, b in zip(node.ops, sides, sides[1:]):
            sign = SIGNS[type(op)]
            yield (b - a, sign.replace("<", ">")) if "<" in sign else (a - b, sign)

    def run(self):
        document, steps = self.document, []
        for item in document["definitions"]:
            operands = [self.value(parsed(text)) for text in item["operands"]]
            assert item["name"] not in self.point
            t = self.point[item["name"]] = self.defined[item["operation"], *operands] = self.fresh()
            steps.append((item, *self.meaning(item["operation"], t, *operands)))
        given = [fact for text in document["hypotheses"] for fact in self.facts_of(text)]
        facts = {f"H{k}": fact for k, fact in enumerate(given, 1)}
        for item, condition, consequences in steps:
            if condition:
                self.refute(facts | {"denial": denial(condition)}, item["condition"])
            facts |= {f"{item['name']}.{k}": fact for k, fact in enumerate(consequences, 1)}
        for fact, refutation in zip(self.facts_of(document["goal"]), document["refutations"], strict=True):
            self.refute(facts | {"denial": denial(fact)}, refutation)

    def meaning(self, operation, t, *operands):
        return {
            "inverse": lambda a: ((a, "!="), [(t * a - 1, "=")]),
            "sqrt": lambda a: ((a, ">="), [(t, ">="), (t * t - a, "=")]),
            "abs": lambda a: (None, [(t - a, ">="), (t + a, ">="), (t * t - a * a, "=")]),
            "max": lambda a, b: (None, [(t - a, ">="), (t - b, ">="), ((t - a) * (t - b), "=")]),
            "min": lambda a, b: (None, [(a - t, ">="), (b - t, ">="), ((a - t) * (b - t), "=")]),
        }[operation](*operands)

    def refute(self, facts, refutation):
        for case in refutation["cases"]:
            fact = self.value(parsed(case["polynomial"])), case["sign"]
            self.refute(facts | {case["name"]: fact}, case["refutation"])
            facts = facts | {case["name"]: denial(fact)}

        def product(names, signs):
            assert all(facts[name][1] in signs for name in names)
            return prod(p * p if sign == "!=" else p for p, sign in map(facts.get, names))

        total = product(refutation["positive"], [">", "!="])
        for square in refutation["squares"]:
            weight = Fraction(square["weight"])
            assert weight > 0
            total += (
                weight
                * self.value(parsed(square["base"])) ** 2
                * product(square["factors"], [">=", ">", "!="])
            )
        for multiple in refutation["multiples"]:
            total += self.value(parsed(multiple["multiplier"])) * product([multiple["equation"]], ["="])
        assert total == 0
