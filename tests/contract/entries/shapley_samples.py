import warnings

import pysensitivity as ps
from tests.contract.registry import FromData, WithModel, uniform_sample


def on_sample(function, **options):
    def build(model, names, **kw):
        return function(model, uniform_sample(40, names, 5), **options, **kw)

    return build


def subset_mc(X, y, **kw):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The spread of")
        return ps.shapleySubsetMc(X, y, 120, **kw)


ENTRIES = [
    WithModel("shapleysobol_knn", on_sample(ps.shapleysobol_knn), random=False),
    WithModel("shapleysobol_knn total", on_sample(ps.shapleysobol_knn, U=0, method="rank")),
    WithModel("pme_knn", on_sample(ps.pme_knn), random=False),
    WithModel("sobolshap_knn", on_sample(ps.sobolshap_knn, randperm=True, n_perm=5)),
    FromData("shapleySubsetMc", subset_mc, random=True, takes_text=True),
    FromData("shapleyBlockEstimationX", ps.shapleyBlockEstimationX),
]
