import pysensitivity as ps
from tests.contract.registry import FromData, WithModel


def law(names, mean=0.0):
    return ps.MultivariateNormal([mean, 0, 0], [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]], names)


def mixture(model, names, **kw):
    f = law(names)
    g = ps.ScoreMixture(f, [[0.3, 0.5, 0], [0, -0.5, 0]])
    return ps.shapleyTarget(model, f, 1.2, 240, sampling=g, **kw)


def permutations(model, names, **kw):
    options = {"sampling": law(names, 0.2), "estimator": "double-mc", "n_perm": 30}
    return ps.shapleyTarget(model, law(names), 1.2, 180, **options, **kw)


ENTRIES = [
    WithModel("shapleyTarget", mixture),
    WithModel("shapleyTarget permutations", permutations),
    FromData(
        "shapleyTarget_knn",
        lambda X, y, **kw: ps.shapleyTarget_knn(X, y, 1.2, **kw),
        takes_text=True,
    ),
]
