import pysensitivity as ps
from tests.contract.registry import Standalone, WithModel, smooth


def morris(design):
    return lambda model, names, **kw: ps.morris(model, names or 3, 6, design, **kw)


OAT = morris({"type": "oat", "levels": 40, "grid.jump": 9})
ENTRIES = [
    Standalone("convergence", lambda names: OAT(smooth, names).convergence()),
    WithModel("morris", OAT),
    WithModel("morris simplex", morris({"type": "simplex", "scale.factor": 0.3})),
]
