"""The exports that only draw: what R hands to its graphics, against what is on our Axes."""

import matplotlib.pyplot as plt
import numpy as np

import pysensitivity as ps
from r_crossval import Suite

from .pick_freeze import cube, curve, f

suite = Suite(
    setup="""
    draw <- function(n, p) data.frame(matrix(runif(n * p), n))
    f <- function(X, k = 1) drop(exp(k * as.matrix(X) %*% (1 / seq_len(ncol(X)))))
    curve <- function(X) cbind(f(X) - 2, f(X, -2), X[, 1] * X[, 2] + f(X, 0.5))
    cube <- function(X) array(cbind(curve(X), curve(X)^2), c(nrow(X), 3, 2))
    # Run one of the package's plots with no device, and keep the arguments of each call of `spied`.
    drawn <- function(plotter, spied, ...) {
      calls <- list()
      keep <- function(...) calls[[length(calls) + 1]] <<- list(...)
      stand_ins <- list(requireNamespace = function(...) TRUE, `::` = function(package, name) {
        package <- as.character(substitute(package))
        name <- as.character(substitute(name))
        if (name == spied) keep
        else if (package == "rgl") function(...) NULL
        else getExportedValue(package, name)
      })
      stand_ins[[spied]] <- keep
      plotter <- getFromNamespace(plotter, "sensitivity")
      environment(plotter) <- list2env(stand_ins, parent = asNamespace("sensitivity"))
      plotter(...)
      calls
    }
    """,
    uses=["igraph"],
)


def draw(n, p):
    return ps.runif((n, p))


def closing(read):
    def get(ax):
        plt.close(ax.figure)
        return read(ax)

    return get


def points(ax):
    """One marker an input, by falling mu*."""
    return np.array([np.ravel(line.get_data_3d()) for line in ax.lines])


OAT = {"type": "oat", "levels": 8, "grid.jump": 3}
for model, r_options, options in [
    (f, "", {}),
    (f, ", c(0.1, 0.5), 2", {"alpha": (0.1, 0.5), "sphere_size": 2}),
    (curve, ", y_col = 2", {"y_col": 1}),
    (cube, ", y_col = 3, y_dim3 = 2", {"y_col": 2, "y_dim3": 1}),
]:
    suite.add(
        "plot3d.morris",
        f"{model.__name__}{r_options}",
        f"m <- morris({model.__name__}, 4, 6, list(type = 'oat', levels = 8, grid.jump = 3))\n"
        f"drawn('plot3d.morris', 'plot3d', m{r_options})[[1]]",
        lambda model=model, options=options: ps.plot3d_morris(
            ps.morris(model, 4, 6, OAT), **options
        ),
        {
            "points": (
                "cbind(x[[1]], x[[2]], x[[3]])[order(-x[[1]]), ]",
                closing(points),
            )
        },
    )

for function in ("sobolTIIlo", "sobolTIIpf"):
    suite.add(
        "plotFG",
        function,
        f"s <- {function}(f, draw(200, 4), draw(200, 4))\n"
        f"drawn('plotFG.{function}', 'plot.igraph', s)[[1]]",
        lambda name=function: ps.plotFG(getattr(ps, name)(f, draw(200, 4), draw(200, 4))),
        {
            "widths": (
                "as.vector(x$edge.width / max(x$edge.width))",
                closing(lambda ax: (w := np.array(ax.collections[0].get_linewidths())) / w.max()),
            )
        },
        stream=False,
        why="R lays the graph out at random; our plots never draw from the stream.",
    )

for method, ylim in [("sobol", (0, 1)), ("soboljansen", (0, 1)), ("sobol2007", (-1, 2))]:
    suite.add(
        "plotMultOut",
        f"{method}, ylim = {ylim}",
        f"s <- sobolMultOut(curve, 3, draw(100, 4), draw(100, 4), '{method}', TRUE)\n"
        f"drawn('plotMultOut.sobolMultOut', 'lines', s, ylim = c{ylim})",
        lambda method=method, ylim=ylim: ps.plotMultOut(
            ps.sobolMultOut(curve, 3, draw(100, 4), draw(100, 4), method, True), ylim
        ),
        {
            "curves": (
                "t(sapply(x, `[[`, 1))",
                closing(lambda ax: [line.get_ydata() for a in ax.figure.axes for line in a.lines]),
            )
        },
    )
