"""addelman_const, discrepancyCriteria_cplus and maximin_cplus."""

from functools import partial

import pandas as pd

import pysensitivity as ps
from r_crossval import Suite

suite = Suite(setup="draw <- function(n, d, ...) matrix(runif(n * d, ...), n)", uses=["numbers"])

suite.add("addelman_const", "default", "addelman_const(6, 7)", lambda: ps.addelman_const(6, 7))
for d, q in [(3, 3), (2, 5), (5, 23), (9, 9), (4, 25), (4, 27), (3, 49), (3, 81)]:
    for choice in "UVWX":
        suite.add(
            "addelman_const",
            f"{q} levels, {choice}",
            f"addelman_const({d}, {q}, '{choice}')",
            partial(ps.addelman_const, d, q, choice),
        )


def measured(function, n, d, low=0, high=1, **options):
    return function(pd.DataFrame(ps.runif((n, d), low, high)), **options)


for n, d, low, high in [(40, 2, 0, 1), (300, 7, 0, 1), (9, 1, 0, 1), (30, 3, -2, 5)]:
    name, design = f"{n} points in [{low}, {high}]^{d}", f"draw({n}, {d}, {low}, {high})"
    suite.add(
        "discrepancyCriteria_cplus",
        name,
        f"discrepancyCriteria_cplus({design})",
        partial(measured, ps.discrepancyCriteria_cplus, n, d, low, high),
        "DisC2 DisL2 DisL2star DisM2 DisS2 DisW2",
    )
    suite.add(
        "maximin_cplus",
        name,
        f"maximin_cplus({design})",
        partial(measured, ps.maximin_cplus, n, d, low, high),
    )
for kinds in [["C2"], ["L2"], ["L2star"], ["M2"], ["S2"], ["W2"], ["W2", "C2"]]:
    suite.add(
        "discrepancyCriteria_cplus",
        f"type {' '.join(kinds)}",
        f"discrepancyCriteria_cplus(draw(20, 3), c({str(kinds)[1:-1]}))",
        partial(measured, ps.discrepancyCriteria_cplus, 20, 3, type=kinds),
    )
