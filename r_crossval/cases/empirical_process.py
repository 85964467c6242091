"""EPtest."""

import pysensitivity as ps
from r_crossval import Suite

from ._dependence import SETUP, draw, f

suite = Suite(setup=SETUP, uses=())


def add(r, py):
    def run():
        X = 2 * draw(60) - 1
        return py(X, f(X) + ps.rnorm(60))

    code = f"X <- 2 * draw(60) - 1; y <- f(X) + rnorm(60); EPtest({r})"
    suite.add("EPtest", r, code, run, "statistics ddl p-value")


add("X, y", lambda X, y: ps.EPtest(X, y))
add("X[, 2], y", lambda X, y: ps.EPtest(X[:, 1], y))
add("X, y, u = 1", lambda X, y: ps.EPtest(X, y, u=0))
add("X, y, u = c(3, 1)", lambda X, y: ps.EPtest(X, y, u=[2, 0]))
add("X[, 2:3], y, 2, Kdoe = 25", lambda X, y: ps.EPtest(X[:, 1:], y, 1, Kdoe=25))
add("X, y, 1, tau = 0.9", lambda X, y: ps.EPtest(X, y, 0, tau=0.9))
add("X, y, 2, Kdoe = 1", lambda X, y: ps.EPtest(X, y, 1, Kdoe=1))
add("X, y, 1, doe = draw(7) - 0.2", lambda X, y: ps.EPtest(X, y, 0, doe=draw(7) - 0.2))
add("X[, 3], y, doe = c(-0.5, 0, 0.5)", lambda X, y: ps.EPtest(X[:, 2], y, doe=[-0.5, 0, 0.5]))
add("X > 0, y, 1", lambda X, y: ps.EPtest(X > 0, y, 0))
