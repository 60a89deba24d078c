"""Sending a problem of any size along the path that a test is about."""

import pytest

from exactfr._search import active_set, tuning
from exactfr._search.paths.rescaled.frame import Frame


def without_pivots(monkeypatch):
    monkeypatch.setattr(active_set, "solver_for", lambda *_: None)


def prefer_sparse(monkeypatch):
    without_pivots(monkeypatch)
    monkeypatch.setattr(tuning, "MIDDLING_SIZE", -1)
    monkeypatch.setattr(tuning, "LARGE_SIZE", -1)
    monkeypatch.setattr(tuning, "SETBACKS", float("inf"))


def forbid_rescaled(monkeypatch):
    """But for what presolve has made tiny."""
    begin = Frame.__init__

    def tiny_only(frame, form, *more, **keywords):
        if tuning.LARGE_SIZE < 0 or any(block.type == "psd" for block in form.program.cone):
            pytest.fail("the rescaled path was taken")
        begin(frame, form, *more, **keywords)

    monkeypatch.setattr(tuning, "AFFORDABLE_SIZE", -1)
    monkeypatch.setattr(Frame, "__init__", tiny_only)
