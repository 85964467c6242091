import pysensitivity as ps
from tests.contract.registry import WithModel


def morris(design):
    return lambda model, names, **kw: ps.morris(model, names or 3, 6, design, **kw)


ENTRIES = [
    WithModel("morris", morris({"type": "oat", "levels": 40, "grid.jump": 9})),
    WithModel("morris simplex", morris({"type": "simplex", "scale.factor": 0.3})),
]
