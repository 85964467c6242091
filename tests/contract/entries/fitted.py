import pysensitivity as ps
from pysensitivity.core.data import read_data
from tests.contract.registry import FromData, WithModel, uniform_sample


def rank(model, names, **kw):
    return ps.sobolrank(model, uniform_sample(40, names, 1), 50, **kw)


def gaussian_process(X, y, **kw):
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    # sobolGP starts from a fitted process, so checking the data falls to whoever fits it.
    inputs, X, outputs = read_data(X, y)
    process = GaussianProcessRegressor(kernels.RBF(0.7), alpha=0.01, optimizer=None)
    process.fit(X[:15], outputs.values[:15, 0])
    X1, X2, candidate = (uniform_sample(12, inputs.columns, seed) for seed in (1, 2, 3))
    return ps.sobolGP(
        process, "UK", "soboljansen", X1, X2, 4, 2, 0.9, True, candidate, max_iter=10, **kw
    )


ENTRIES = [
    WithModel(
        "fast99",
        lambda model, names, **kw: ps.fast99(model, names or 3, 38, 2, **kw),
        drops=False,
        random=False,
    ),
    WithModel("sobolrank", rank),
    FromData("sobolSmthSpl", lambda X, y: ps.sobolSmthSpl(y, X)),
    FromData("sobolGP", gaussian_process, random=True),
]
