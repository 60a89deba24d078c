"""`exactfr serve`."""

from __future__ import annotations

import click

from exactfr._cli.options import limit_option, time_limit_option
from exactfr._kernel.limits import Limits
from exactfr._run.serve import serve
from exactfr._tasks.requests import OPERATIONS, SLOW_MODULES


@click.command("serve")
@time_limit_option
@limit_option
def command(time_limit: float | None, limits: Limits) -> None:
    """Answer JSON requests, one a line, until standard input ends.

    A request is an object with "op" (verify, solve, definiteness, approach or sos), that operation's
    arguments, and optionally "id" and "time_limit". A bad one gets an error reply, and the rest go on.
    """
    serve(OPERATIONS, SLOW_MODULES, time_limit, limits)
