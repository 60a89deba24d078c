"""Every number that steers the search for polynomial identities and solutions. None can make an answer wrong.

`costs` says what work is worth and who gets how much, `caps` how large things may grow, and `tolerances` what
doubles are taken to show.
"""
