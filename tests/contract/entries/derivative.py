import pysensitivity as ps
from tests.contract.registry import Standalone, smooth, uniform_sample


def spectrum(**options):
    return lambda names: ps.PoincareOptimal(["norm", 0, 1], -1, 2, 20, **options)


ENTRIES = [
    Standalone("PoincareOptimal", spectrum(), shown=0),
    Standalone("PoincareOptimal eigenfunctions", spectrum(method="integral", der=True), shown=0),
    Standalone("support", lambda names: ps.support(smooth, uniform_sample(30, names, 5))),
]
