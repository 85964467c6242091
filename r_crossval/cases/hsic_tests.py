"""testHSIC."""

import pysensitivity as ps
from r_crossval import Suite

from ._dependence import SETUP, arguments, curves, draw, f

suite = Suite(setup=SETUP, uses=("IncDTW",))
FITTED, PERMUTED, SEQUENTIAL = "pval prop family param", "pval prop B Hperm", "pval prop paths"
TOTAL = {"kernelX": "sobolev1", "anova": {"obj": "TO"}}
UNBIASED = {"estimator_type": "U-stat"}
CONDITIONAL = {"cond": {"c": 0.5, "type": "indicTh"}}
SHORT = {"Bstart": 20, "Bfinal": 200, "Bbatch": 10, "Bconv": 20, "graph": False}


def add(fields, sensi, n=40, model=f, sample_kind="Rejection", **options):
    first = ", ".join(filter(None, [model.__name__, f"draw({n})", arguments(sensi)]))
    call = ", ".join(filter(None, [f"sensiHSIC({first})", arguments(options)]))
    suite.add(
        "testHSIC",
        call,
        f"testHSIC({call})",
        lambda: ps.testHSIC(ps.sensiHSIC(model, draw(n), **sensi), **options),
        fields,
        sample_kind=sample_kind,
    )


ROUGH = {"kernelX": ["laplace", "rbf", "dcov"], "kernelY": "matern3"}
MIXED = {"kernelX": ["laplace", "rbf", "linear"], "kernelY": "linear"}
TARGET = {"target": {"c": 0.7}, "kernelY": "categ"}
for sensi in ({}, ROUGH, MIXED, TARGET, CONDITIONAL):
    add(FITTED, sensi)
    add(FITTED, sensi, test_method="Gamma")
    add(PERMUTED, sensi, test_method="Permutation", B=40)
for sensi in (UNBIASED, UNBIASED | ROUGH):
    add(FITTED, sensi)
    add(PERMUTED, sensi, test_method="Permutation", B=40)
add(FITTED, {}, 410)
add(FITTED, {}, 410, test_method="Gamma")
add(PERMUTED, MIXED, 410, test_method="Permutation", B=20)
add(PERMUTED, {}, 15, test_method="Permutation")
add(PERMUTED, {}, test_method="Permutation", B=25, sample_kind="Rounding")
add(PERMUTED, {"kernelY": {"method": "DTW"}}, 20, curves, test_method="Permutation", B=30)
add(FITTED, {"kernelY": {"method": "PCA"}}, 20, curves, test_method="Gamma")
add(FITTED, TOTAL, test_method="Tot_Gamma")
add(FITTED, TOTAL, 410, test_method="Tot_Gamma")
for sensi in (TOTAL, TOTAL | UNBIASED):
    add(PERMUTED, sensi, test_method="Tot_Permutation", B=40)

add(SEQUENTIAL, {}, 15, test_method="Seq_Permutation")
for criterion in ("screening", "ranking", "both"):
    options = {"criterion": criterion, "alpha": 0.2, **SHORT}
    for sensi in ({}, UNBIASED, CONDITIONAL):
        add(SEQUENTIAL, sensi, 16, test_method="Seq_Permutation", seq_options=options, B=7)
    add(SEQUENTIAL, TOTAL, 16, test_method="Tot_Seq_Permutation", seq_options=options)
for changes in ({"Bconv": 50}, {"Bfinal": 45}, {"Bfinal": 27}):
    options = {"criterion": "both", "alpha": 0.3, **SHORT, **changes}
    add(SEQUENTIAL, {}, 12, test_method="Seq_Permutation", seq_options=options)
