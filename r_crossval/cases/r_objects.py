"""A design that R saved before its ``tell`` is finished here, and must give R's estimates."""

import pysensitivity as ps
from r_crossval import Suite
from r_crossval.cases.r_files import FROM_R, SETUP, opened

suite = Suite(
    setup=SETUP
    + """
f <- function(X) X[, 1] + 2 * X[, 2]^2 + X[, 1] * X[, 3] - 1
unit <- function(n, Sj = 1:3, ...) matrix(sample(64, n * length(Sj), TRUE) / 64, n)
draw <- function() data.frame(unit(12))
"""
)


def finished(content):
    x = opened(ps.r.readRDS, content)
    a, b, c = x.X.to_numpy().T
    return x.tell(a + 2 * b**2 + a * c - 1, rng=2)


for name, arguments, fields in [
    ("morris", "3, 4, list(type = 'oat', levels = 5, grid.jump = 2), -1, 2", "ee"),
    ("sobol", "draw(), draw(), 2, nboot = 50", "S"),
    ("sobol2007", "draw(), draw(), nboot = 50", "S T"),
    ("soboljansen", "draw(), draw(), nboot = 50, conf = 0.8", "S T"),
    ("sobolmartinez", "draw(), draw()", "S T"),
    ("sobolSalt", "draw(), draw(), 'B'", "S T S2"),
    ("sobolroalhs", "3, 12, order = 1, nboot = 50", "S"),
    ("fast99", "3, 34, M = 2, q.arg = list(min = 0, max = 2)", "V D1 Dt"),
    ("shapleyPermEx", "unit, unit, 3, 10, 2, 2", "Shapley SobolS SobolT"),
    ("shapleyPermRand", "unit, unit, 3, 10, 20, 1, 2", "Shapley"),
]:
    suite.add(
        "readRDS",
        f"a design of {name}",
        f"x <- design <- {name}(NULL, {arguments}); set.seed(2); tell(x, f(x$X)); x",
        finished,
        fields,
        given={"content": "bytes(function(file) saveRDS(design, file))"},
        **FROM_R,
    )
