"""Random statements in every corner of the syntax, which search settles at once."""

NUMBERS = [
    "2",
    "7",
    "007",
    "0.5",
    "2.50",
    "1e-9",
    "3e2",
    "1.5e3",
    "1E+2",
    "12.5e-1",
    ".25",
    "3.",
    "¼",
    "1e-0020",
]
VARIABLES = ["x", "y", "R", "S", "fun", "term_1", "lra", "id", "α", "д"]
SIGNS = ["<=", ">=", "<", ">", "=", "!="]


def positive(rng, depth, names):
    """A term that is plainly positive."""
    if depth <= 0:
        return rng.choice(NUMBERS)
    a, name = positive(rng, depth - 1, names), rng.choice(names)
    return rng.choice(
        [
            f"1/({a})",
            f"({name} - {name} + {a})",
            f"({name}^2 + {rng.choice(NUMBERS)})",
            f"max({name}, {rng.choice(NUMBERS)})",
            f"({a})^-1",
            f"(-(-{a}))",
        ]
    )


def term(rng, depth, names):
    """A term that is defined everywhere."""
    if depth <= 0:
        return rng.choice([rng.choice(NUMBERS), "0", *names, *names])
    a, b = term(rng, depth - 1, names), term(rng, rng.randrange(depth), names)
    p, name = positive(rng, rng.randrange(3), names), rng.choice(names)
    return rng.choice(
        [
            f"{a} + {b}",
            f"{a} - ({b})",
            f"({a})*-({b})",
            f"-{a}",
            f"({a})/({p})",
            f"({a})/-{rng.choice(NUMBERS)}",
            f"({a})^{rng.choice(['0', '1', '2', '(1 + 1)', '(4/2)'])}",
            f"-{rng.choice(NUMBERS)}^2",
            f"{name}^{rng.choice([199, 200, 201, 5000, 6001])}",
            f"abs({a})",
            f"min({a}, {b})",
            f"max({a}, {b}, {name})",
            f"sqrt({p})",
            f"({name}^2 + 1)^{rng.choice(['0.5', '(3/2)', '(1/3)', '(2/5)', '(-1/2)'])}",
        ]
    )


def proposition(rng, depth, relations):
    if depth <= 0:
        return rng.choice([*relations * 4, "true", "false"])
    parts = [f"({proposition(rng, rng.randrange(depth), relations)})" for _ in range(rng.choice([2, 2, 3]))]
    connective = rng.choice(["and", "or", "->", "<->", "not"])
    if connective == "not":
        return f"not {parts[0]}"
    return f" {connective} ".join(parts[:2] if connective == "<->" else parts)


def true_by_algebra(rng):
    """A goal and its hypotheses."""
    names = rng.sample(VARIABLES, 2)
    a, b = term(rng, 3, names), term(rng, 1, names)
    return rng.choice(
        [
            (f"{a} + ({b}) = {b} + ({a})", []),
            (f"z - 1 < {a} + 0.5", [f"z <= {a}"]),
            (f"{b} != {a} or z > 0 and z <= 0", [f"{a} != {b}"]),
        ]
    )


def of_logic(rng):
    """It may be true or false, and its operations may be undefined."""
    sides = ["x", "y", "0", "1", "x + y", "-x", "abs(x)", "1/x", "sqrt(y)", "x^2"]
    relations = [f"{rng.choice(sides)} {rng.choice(SIGNS)} {rng.choice(sides)}" for _ in range(3)]
    relations.append(f"0 {rng.choice(SIGNS)} x {rng.choice(SIGNS)} y")
    return proposition(rng, 3, relations), [proposition(rng, 2, relations) for _ in range(rng.randrange(3))]
