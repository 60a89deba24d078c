"""Commands whose arguments are formulas."""

from __future__ import annotations

import re

import click


class TakesFormulas(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """A formula may begin with a minus sign. A space before it keeps it from being an option."""
        words = [
            f" {word}" if re.match(r"-(?![oh]$)[^-]", word) and previous not in ("-o", "--output") else word
            for previous, word in zip(["", *args], args)
        ]
        return super().parse_args(ctx, words)
