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
    return ast.parse(re.sub(r"(?<![<>!=])=(?!=)", "==", text.replace("^", "**")).strip(), mode="eval").body


def split(text, word):
    """At each occurrence of the word outside brackets."""
    parts, depth = [""], 0
    for piece in re.findall(r"<->|->|\w+|.", text):
        depth += (piece == "(") - (piece == ")")
        if piece == word and not depth:
            parts.append("")
        else:
            parts[-1] += piece
    return parts


def proposition(text):
    """A connective with its parts, or a sign with Python's trees of its two sides."""
    for word in ("<->", "->", "or", "and"):
        if len(parts := split(text, word)) > 1:
            return word, [proposition(part) for part in parts]
    if split(text, "not")[0].isspace() or text.startswith("not "):
        return "not", [proposition(text.strip()[3:])]
    if text.strip() in ("true", "false"):
        return proposition("0 = 0" if text.strip() == "true" else "0 != 0")
    if all(len(split(text, sign)) == 1 for sign in "<>="):
        assert text.strip()[0] == "(" and text.strip()[-1] == ")"
        return proposition(text.strip()[1:-1])
    node = parsed(text)
    sides = [node.left, *node.comparators]
    relations = [(SIGNS[type(op)], [a, b]) for op, a, b in zip(node.ops, sides, sides[1:])]
    return ("and", relations) if relations[1:] else relations[0]


def conjuncts(tree):
    return [inner for part in tree[1] for inner in conjuncts(part)] if tree[0] == "and" else [tree]


def denial(formula):
    """A formula is a value and a sign, or a list of formulas and "and" or "or"."""
    value, sign = formula
    if sign in ("and", "or"):
        return [denial(part) for part in value], "and" if sign == "or" else "or"
    return DENIALS[sign][0] * value, DENIALS[sign][1]


def known(name, formula):
    if formula[1] != "and":
        return {name: formula}
    return {key: x for k, part in enumerate(formula[0], 1) for key, x in known(f"{name}.{k}", part).items()}


def accepts(document):
    try:
        _Checker(document).run()
    except (
        AssertionError,
        AttributeError,
        LookupError,
        SyntaxError,
        TypeError,
        ValueError,
        ZeroDivisionError,
    ):
        return False
    return True


class _Checker:
    def __init__(self, document):
        self.document, self.random, self.defined = document, random.Random(1), {}
        texts = " ".join([*document["hypotheses"], document["goal"]])
        self.point = {name: self.fresh() for name in re.findall(r"[A-Za-z_]\w*\b(?!\()", texts)}
        self.undefined, self.met = {}, []

    def fresh(self):
        return Fraction(self.random.getrandbits(80))

    def operation(self, *key):
        self.met.append(key)
        return self.defined[key]

    def value(self, node):
        match node:
            case ast.BinOp(left, ast.Pow(), right):
                base, power = self.value(left), self.value(right)
                if power.denominator > 1:
                    index = power.denominator
                    base = self.operation("sqrt", base) if index == 2 else self.operation("root", base, index)
                return (self.operation("inverse", base) if power < 0 else base) ** abs(power.numerator)
            case ast.BinOp(left, ast.Div(), right) if not re.search("[A-Za-z]", ast.unparse(right)):
                return self.value(left) / self.value(right)
            case ast.BinOp(left, ast.Div(), right):
                return self.value(left) * self.operation("inverse", self.value(right))
            case ast.BinOp(left, op, right):
                return ARITHMETIC[type(op)](self.value(left), self.value(right))
            case ast.UnaryOp(ast.USub(), operand):
                return -self.value(operand)
            case ast.Call(ast.Name(name), operands):
                return self.operation(name, *map(self.value, operands))
            case ast.Name(name):
                return self.point[name]
            case ast.Constant(int(number)):
                return Fraction(number)
        raise ValueError(node)

    def formula(self, tree, is_true):
        word, parts = tree
        if word == "not":
            return self.formula(parts[0], not is_true)
        if word == "<->":
            assert len(parts) == 2
            return self.formula(("and", [("->", parts), ("->", parts[::-1])]), is_true)
        if word == "->":
            return self.formula(("or", [*(("not", [part]) for part in parts[:-1]), parts[-1]]), is_true)
        if word in ("and", "or"):
            return [self.formula(part, is_true) for part in parts], "and" if (
                word == "and"
            ) == is_true else "or"
        self.met = []
        greater, lesser = parts[::-1] if "<" in word else parts
        fact = self.value(greater) - self.value(lesser), word.replace("<", ">")
        fact = fact if is_true else denial(fact)
        doubts = [self.undefined[key] for key in dict.fromkeys(self.met) if key in self.undefined]
        return ([fact, *doubts], "or") if doubts else fact

    def run(self):
        document, steps = self.document, []
        for item in document["definitions"]:
            key = item["operation"], *(self.value(parsed(text)) for text in item["operands"])
            assert item["name"] not in self.point and item["name"].isidentifier()
            t = self.point[item["name"]] = self.defined[key] = self.fresh()
            condition, consequences = self.meaning(key[0], t, *key[1:])
            assert condition or "condition" not in item
            if condition and "condition" not in item:
                assert document["version"] == 2
                self.undefined[key] = denial(condition)
                steps.append((item, None, ([denial(condition), ([condition, *consequences], "and")], "or")))
            else:
                steps.append((item, condition, (consequences, "and")))
        facts = {}
        given = [part for text in document["hypotheses"] for part in conjuncts(proposition(text))]
        for k, tree in enumerate(given, 1):
            facts |= known(f"H{k}", self.formula(tree, True))
        for item, condition, consequence in steps:
            if condition:
                self.refute(facts | {"denial": denial(condition)}, item["condition"])
            facts |= known(item["name"], consequence)
        for tree, refutation in zip(
            conjuncts(proposition(document["goal"])), document["refutations"], strict=True
        ):
            self.refute(facts | known("denial", self.formula(tree, False)), refutation)

    def meaning(self, operation, t, *operands):
        assert operation != "root" or (operands[1].denominator == 1 and 3 <= operands[1] < 1000)
        return {
            "inverse": lambda a: ((a, "!="), [(t * a - 1, "=")]),
            "sqrt": lambda a: ((a, ">="), [(t, ">="), (t * t - a, "=")]),
            "root": lambda a, n: ((a, ">="), [(t, ">="), (t**n - a, "=")]),
            "abs": lambda a: (None, [(t - a, ">="), (t + a, ">="), (t * t - a * a, "=")]),
            "max": lambda a, b: (None, [(t - a, ">="), (t - b, ">="), ((t - a) * (t - b), "=")]),
            "min": lambda a, b: (None, [(a - t, ">="), (b - t, ">="), ((a - t) * (b - t), "=")]),
        }[operation](*operands)

    def fact(self, item):
        assert item["sign"] in DENIALS
        return self.value(parsed(item["polynomial"])), item["sign"]

    def after(self, facts, step):
        if "disjunction" in step:
            parts, word = facts[step["disjunction"]]
            assert word == "or" and step["refutations"].count(None) == 1
            for k, (part, refutation) in enumerate(zip(parts, step["refutations"], strict=True), 1):
                within = facts | known(f"{step['disjunction']}.{k}", part)
                if refutation is None:
                    left = within
                else:
                    self.refute(within, refutation)
            return left
        supposed = (
            ([self.fact(item) for item in step["facts"]], "and") if "facts" in step else self.fact(step)
        )
        assert supposed[0] != []
        self.refute(facts | known(step["name"], supposed), step["refutation"])
        return facts | known(step["name"], denial(supposed))

    def refute(self, facts, refutation):
        for step in refutation["cases"]:
            facts = self.after(facts, step)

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
