"""Random edits of a certificate, most of which keep its shape and so reach the checker's rules."""

import copy
import json
from fractions import Fraction

from plain_shape import SIZES, STATUSES

ODD_VALUES = [None, True, 0, 1, -1, 2, 1.0, "1", "1/0", "", [], {}, ["0"], {"sparse": []}, {"alpha": [0, 1]}]


def places(holder, keys=None):
    """Every (container, key) below these keys."""
    for key in keys or (range(len(holder)) if isinstance(holder, list) else holder):
        yield holder, key
        if isinstance(holder[key], list | dict):
            yield from places(holder[key])


def numbers(holder):
    texts = ((h, key) for h, key in places(holder) if isinstance(h[key], str))
    return [(h, key) for h, key in texts if h[key].lstrip("-")[:1].isdigit() and key != "name"]


def chains(witness):
    return [holder for holder, key in places(witness) if key == "steps"]


def change_claim(rng, document, side):
    claim = side["claim"]
    ends = [claim.get("value", "0"), *claim.get("bounds", []), None, "0", "1", "-1", "100", "-100"]
    face = list(claim.get("face", [block["size"] for block in document["problem"]["cone"]]))
    face[rng.randrange(len(face))] += rng.choice([-1, 0, 1])
    options = {
        "status": STATUSES,
        "bounds": [[rng.choice(ends), rng.choice(ends)]],
        "value": ends[:3],
        "unbounded": [True],
        "attained": [True, False],
        "face": [face],
        "singularity_degree": [0, 1, 2, claim.get("singularity_degree", 2) + 1],
    }
    if "far" in side["witness"] and rng.random() < 0.7:
        options = {key: ["-1", "0", "1", "100", "190", "200"] for key in SIZES}
        for key in SIZES:
            claim.pop(key, None)
    key = rng.choice(list(options))
    claim[key] = rng.choice(options[key])


def claim_little(rng, document, side):
    """Leaves the witnesses' own tests to decide."""
    side["claim"] = dict([rng.choice(list(side["claim"].items()))])


def drop_witness(rng, document, side):
    del side["witness"][rng.choice(list(side["witness"]))]


def borrow_witness(rng, document, side):
    own, other = ["point", "solution", "limit", "ray", "recession"], ["bound", "farkas", "reduction"]
    donor = document[rng.choice([name for name in ("primal", "dual") if name in document])]
    source = rng.choice([key for key in own + other if key in donor["witness"]])
    vector = copy.deepcopy(donor["witness"][source])
    if source in ("recession", "reduction"):
        vector = rng.choice(vector["steps"])
    target = rng.choice(own if (source in own) == (donor is side) else other)
    if target in ("recession", "reduction"):
        side["witness"].setdefault(target, {"steps": []})["steps"].append(vector)
    else:
        side["witness"][target] = vector


def add_sample(rng, document, side):
    point = copy.deepcopy(side["witness"][rng.choice(["point", "solution", "limit"])])
    side["witness"]["samples"] = [{"epsilon": rng.choice(["0", "1/1000", "1", "1000"]), "point": point}]


def change_steps(rng, document, side):
    steps = rng.choice(chains(side["witness"]))["steps"]
    step = steps.pop(rng.randrange(len(steps)))
    for _ in range(rng.randrange(3)):
        steps.insert(rng.randint(0, len(steps)), copy.deepcopy(step))


def change_number(rng, document, side):
    """Equal entries of one vector change together, which keeps its matrices symmetric."""
    holder = rng.choice([document["problem"], side["claim"], *[side["witness"]] * 4])
    key = rng.choice(list(holder))
    found = numbers(holder[key] if isinstance(holder[key], list | dict) else holder)
    old = rng.choice([h[k] for h, k in found])
    q = Fraction(old)
    new = str(rng.choice([0, -q, 2 * q, q + 1, q + Fraction(rng.choice([1, -1]), 10**30)]))
    for h, k in [(h, k) for h, k in found if h[k] == old][: rng.choice([1, None])]:
        h[k] = new


def scale_witness(rng, document, side):
    factor = rng.choice([0, -1, 2, Fraction(1, 3)])
    for holder, key in numbers(rng.choice(list(side["witness"].values()))):
        holder[key] = str(factor * Fraction(holder[key]))


def change_cone(rng, document, side):
    block = rng.choice([block for block in document["problem"]["cone"] if block["type"] != "psd"])
    block["type"] = rng.choice(["nonneg", "soc", "rsoc", "free", "zero"])


def damage_hint(rng, document, side):
    columns = rng.choice(rng.choice(chains(side["witness"]))["basis"])["columns"]
    i, j = rng.randrange(len(columns)), rng.randrange(len(columns))
    columns[i], columns[j] = columns[j], rng.choice([columns[i], columns[j], [], [[i, "1"], [j, "2"]]])


def break_shape(rng, document, side):
    holder = rng.choice([document, document["problem"], side, side["claim"], side["witness"]])
    holder, key = rng.choice([(holder, rng.choice(list(holder))), rng.choice(list(places(holder)))])
    action = rng.choice(["replace", "replace", "remove", "add"])
    if action == "remove":
        del holder[key]
    elif action == "replace":
        holder[key] = rng.choice(ODD_VALUES)
    elif isinstance(holder, list):
        holder.append(holder[key])
    else:
        holder["extra"] = "1"


EDITS = [
    *[change_claim, claim_little, drop_witness, borrow_witness, change_number] * 2,
    *[add_sample, change_steps, scale_witness, change_cone, damage_hint],
]


def edited(rng, text):
    """The certificate's text after a few edits."""
    document, count = json.loads(text), rng.randint(1, 3)
    side = document[rng.choice([name for name in ("primal", "dual") if name in document])]
    while count:
        edit = break_shape if count == 1 and rng.random() < 0.15 else rng.choice(EDITS)
        try:
            edit(rng, document, side)
        except (IndexError, KeyError, ValueError):  # There is nothing here for this edit to change.
            continue
        count -= 1
    return json.dumps(document)
