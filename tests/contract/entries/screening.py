import pysensitivity as ps
from tests.contract.registry import WithModel


def delsa(model, names, **keywords):
    ranges = dict.fromkeys(names, (0, 1)) if names else [(0, 1)] * 3
    return ps.delsa(model, par_ranges=ranges, samples=5, **keywords)


ENTRIES = [WithModel("delsa", delsa, random=False)]
