"""sb."""

from functools import partial

import numpy as np

import pysensitivity as ps
from r_crossval import Suite

suite = Suite(
    uses=[],
    setup="""
    study <- function(p, rounds, sign = rep("+", p), interaction = FALSE, forced = NULL) {
      beta <- ifelse(sign == "+", 1, -1) * 40 * runif(p)^8
      gamma <- matrix(runif(p^2, 0, .1), p) * interaction
      f <- function(v) sum(v * beta) + v %*% gamma %*% v
      x <- sb(p, sign, interaction)
      for (k in seq_len(rounds)) {
        tell(x, lapply(ask(x), f))
        if (k == 1 && !is.null(forced)) tell(x, lapply(ask(x, forced), f))
      }
      x
    }
    """,
)


def study(p, rounds, sign=None, interaction=False, forced=None):
    beta = np.where(np.array(sign) == "-", -1, 1) * 40 * ps.runif(p) ** 8
    gamma = ps.runif((p, p), 0, 0.1) * interaction
    x = ps.sb(p, sign, interaction)

    def run(points):
        ps.tell(x, {label: v @ beta + v @ gamma @ v for label, v in points.items()})

    for k in range(rounds):
        run(x.ask())
        if k == 0 and forced is not None:
            run(x.ask(forced))
    return x


GROUPS = {
    "effect": ("sensitivity:::sbgroups(x)$effect", lambda x: x.summary()["effect"]),
    "last": ("sensitivity:::sbgroups(x)$upper", lambda x: x.summary()["last"] + 1),
}
NEXT = {
    "next labels": ("names(ask(x))", lambda x: list(x.ask())),
    "next points": ("ask(x)", lambda x: np.concatenate(list(x.ask().values()))),
}
for name, r, arguments in [
    ("first round", "9, 1", (9, 1)),
    ("no interaction", "37, 12", (37, 12)),
    ("interaction", "50, 10, interaction = TRUE", (50, 10, None, True)),
    ("signs", "12, 6, rep(c('+', '-', '-'), 4)", (12, 6, ["+", "-", "-"] * 4)),
    ("signs and interaction", "8, 4, rep(c('-', '+'), 4), TRUE", (8, 4, ["-", "+"] * 4, True)),
    ("forced cuts", "20, 4, forced = c(3, 17)", (20, 4, None, False, [3, 17])),
    ("forced mirror", "20, 4, interaction = TRUE, forced = c(-6, 6)", (20, 4, None, True, [-6, 6])),
]:
    suite.add("sb", name, f"study({r})", partial(study, *arguments), "i y ym", extra=GROUPS | NEXT)
suite.add("sb", "to the last factor", "study(7, 7)", partial(study, 7, 7), "i y", extra=GROUPS)
