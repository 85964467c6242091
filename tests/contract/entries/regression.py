from functools import partial

import pysensitivity as ps
from tests.contract.registry import FromData, WithModel, uniform_sample


def johnsonshap(model, names, **kw):
    return ps.johnsonshap(model, uniform_sample(40, names, 5), 25, standardize=True, **kw)


ENTRIES = [
    FromData("src", partial(ps.src, nboot=40), random=True),
    FromData("pcc", partial(ps.pcc, rank=True)),
    FromData("johnson", ps.johnson),
    FromData("lmg", partial(ps.lmg, nboot=40), random=True),
    FromData("pmvd", partial(ps.pmvd, tol=1e-3)),
    FromData("VIM", partial(ps.VIM, nboot=40), random=True),
    WithModel("johnsonshap", johnsonshap, drops=False),
]
