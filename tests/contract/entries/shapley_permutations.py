import pysensitivity as ps
from tests.contract.registry import WithModel


def library_law(model, names, **kw):
    law = ps.MultivariateNormal([0, 1, 2], [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]], names)
    return ps.shapleyPermEx(model, law.Xall, law.Xset, 3, 50, 6, **kw)


def callbacks(model, names, **kw):
    def Xset(n, Sj, Sjc, xjc):
        return ps.runif((n, len(Sj)))

    return ps.shapleyPermEx(model, lambda n: ps.runif((n, 3)), Xset, 3, 50, 6, 3, names, **kw)


def random_orders(model, names, **kw):
    law = ps.MultivariateNormal([0, 1, 2], [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]], names)
    return ps.shapleyPermRand(model, law.Xall, law.Xset, 3, 20, 20, 1, 2, **kw)


ENTRIES = [
    WithModel("shapleyPermEx", library_law),
    WithModel("shapleyPermEx callbacks", callbacks),
    WithModel("shapleyPermRand", random_orders),
]
