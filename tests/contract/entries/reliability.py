import pysensitivity as ps
from tests.contract.registry import FromData


def perturbed(function, **fixed):
    def build(X, y, **kw):
        # Wide normal laws, because the shared tests rescale a column.
        return function(0.7, X, y, [-200, 300], [["norm", [0, 1000]]] * 3, **fixed, **kw)

    return build


ENTRIES = [
    FromData("PLIquantile", perturbed(ps.PLIquantile, nboot=10), random=True),
    FromData("PLIsuperquantile", perturbed(ps.PLIsuperquantile)),
]
