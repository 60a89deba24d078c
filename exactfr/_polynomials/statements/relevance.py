"""Few hypotheses first: a fact is taken up only if it rules out a solution of those taken up before."""

from __future__ import annotations

from exactfr._algebra.polynomials import variables_of
from exactfr._polynomials.real_line import has_sign
from exactfr._polynomials.solutions.cells import quick_point
from exactfr._polynomials.solutions.solution_search import SolutionSearch
from exactfr._polynomials.statements.derivation import Derivation, Split
from exactfr._polynomials.tuning import caps, costs


def has_solution(known: Derivation) -> bool:
    """Whether one is found quickly, so that the facts cannot be refuted."""
    search = SolutionSearch(list(known.working_facts().values()), known.budget, 0)
    return search.advance(*costs.STRONGER_GOAL) is not None


def with_fewer_facts(known: Derivation) -> Split | None:
    if len(known.active) < caps.CROWDED_FACTS:
        return None
    # Simple facts are taken up first, and are dropped last.
    waiting = sorted(known.active, key=lambda key: (known[key].polynomial.total_degree(), len(known[key][0])))
    until = known.budget.spent + costs.RELEVANCE
    chosen = [waiting.pop(waiting.index(known.focus))]
    while (point := quick_point([known[key] for key in chosen], known.budget)) is not None:
        failing = [key for key in waiting if not has_sign(known[key].polynomial(*point), known[key].sign)]
        if not failing or known.budget.spent > until:
            return None
        batch = [key for key in failing if known[key].polynomial.total_degree() <= 1] or failing[:1]
        chosen, waiting = chosen + batch, [key for key in waiting if key not in batch]
    for key in sorted(chosen, key=lambda key: -known[key].polynomial.total_degree()):
        if known.budget.spent > until:
            break
        if chosen[1:] and quick_point([known[k] for k in chosen if k != key], known.budget) is None:
            chosen.remove(key)
    # Bounds on the variables that are left cost little, and may shorten the proof.
    places = set[int]().union(*(variables_of(known[key].polynomial) for key in chosen))
    bounds = [
        k for k in known.active if known[k][0].total_degree() == 1 and variables_of(known[k][0]) <= places
    ]
    signs = [keys[0] for keys in known.roots.values() if keys[-1] in chosen]
    if len(kept := {*chosen, *bounds, *signs}) > caps.KEPT_SHARE * len(known.active):
        return None
    if known.focus not in kept:
        known.focus = max(chosen, key=lambda key: (known[key].sign != "=", known[key][0].total_degree()))
    known.active = {key: name for key, name in known.active.items() if key in kept}
    known.budget.note("fewer hypotheses")
    return None if has_solution(known) else known.split()
