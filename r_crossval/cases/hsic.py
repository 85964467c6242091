"""sensiHSIC."""

import numpy as np

import pysensitivity as ps
from r_crossval import Suite

from ._dependence import SETUP, arguments, curves, draw, f, pair

suite = Suite(setup=SETUP, uses=("boot", "dtwclust", "IncDTW", "pracma", "proxy"))
INDICES, ANOVA = "HSICXY S", "HSICXY S FO TO TO.num denom"
SAMPLES = {
    "draw(30)": lambda: draw(30),
    "draw(410)": lambda: draw(410),
    "floor(4 * draw(30))": lambda: np.floor(4 * draw(30)),
    "5 * draw(30) - 2": lambda: 5 * draw(30) - 2,
}


def add(fields=INDICES, model=f, X="draw(30)", extra=None, **options):
    call = ", ".join(filter(None, [model.__name__, X, arguments(options)]))
    suite.add(
        "sensiHSIC",
        call,
        f"sensiHSIC({call})",
        lambda: ps.sensiHSIC(model, SAMPLES[X](), **options),
        fields,
        extra=extra or {},
    )


add("HSICXY S y kernelX paramX kernelY paramY KX KY")
add(X="draw(410)")
add(gain=3)
for kernel, parameter in {
    "rbf": 0.4,
    "laplace": 0.4,
    "matern3": 0.4,
    "matern5": 0.4,
    "raquad": 0.4,
    "invmultiquad": 0.4,
    "exp": 0.9,
    "dcov": 1.5,
    "linear": None,
}.items():
    add(
        "HSICXY S paramX paramY KX",
        X="5 * draw(30) - 2",
        kernelX=kernel,
        paramX=[None, parameter, None],
        kernelY="rbf" if kernel == "exp" else kernel,
    )
for kernel, parameter in {
    "rbf_anova": 0.6,
    "laplace_anova": 0.6,
    "matern3_anova": 0.6,
    "matern5_anova": 0.6,
    "linear_anova": None,
    "sobolev1": None,
    "sobolev2": None,
    "sobolev3": None,
    "sob_hd": 2.5,
    "KA": 4,
}.items():
    add(f"{ANOVA} KX", kernelX=kernel, paramX=[None, parameter, None], anova={"obj": "both"})
add("HSICXY S KY", kernelY="exp", paramY=2)
add(kernelY="matern3_anova")
add("HSICXY S paramX", kernelX=["rbf", "linear", "dcov"], paramX=0.5)
for parameter in (0, 1):
    discrete = {"X": "floor(4 * draw(30))", "paramX": parameter}
    add("HSICXY S KX KY", kernelX="categ", kernelY="categ", paramY=parameter, **discrete)
    add(f"{ANOVA} KX", kernelX="categ_anova", anova={"obj": "both"}, **discrete)

for estimator in ("V-stat", "U-stat"):
    add(estimator_type=estimator, nboot=50, conf=0.9)
    add(ANOVA, X="draw(410)", kernelX="sobolev1", anova={"obj": "both"}, estimator_type=estimator)
    add(ANOVA, kernelX="sobolev2", anova={"obj": "both"}, estimator_type=estimator, nboot=45)
add(X="draw(410)", estimator_type="U-stat", kernelY="linear", nboot=5)
for nboot in (0, 45):
    add("S FO denom", kernelX="sobolev1", anova={"obj": "FO"}, nboot=nboot)
    add("S TO TO.num denom", kernelX="sobolev1", anova={"obj": "TO"}, nboot=nboot)
add(f"{ANOVA} kernelX paramX", kernelX=["rbf", "dcov", "linear"], anova={"obj": "both"})
for X in ("5 * draw(30) - 2", "floor(4 * draw(30))"):
    add(
        f"{ANOVA} paramX",
        X=X,
        kernelX=["sobolev1", "rbf_anova", "categ_anova"],
        anova={"obj": "both", "is_uniform": False},
    )

add("HSICXY S y kernelY", target={"c": 0.8})
add("HSICXY S weights", cond={"c": 0.8})
for kind in ("indicTh", "zeroTh", "logistic", "exp1side"):
    for upper in (True, False):
        event = {"c": 0.7, "type": kind, "upper": upper, "param": 2}
        add("S y kernelY paramY", target=event, kernelY="categ")
        add("HSICXY S weights", cond=event)
add(target={"c": 0.7, "type": "zeroTh"}, kernelY="laplace", estimator_type="U-stat", nboot=45)
add(ANOVA, target={"c": 0.7}, kernelY="categ", paramY=1, kernelX="sobolev1", anova={"obj": "both"})
add(cond={"c": 0.7}, nboot=45)
add(cond={"c": 0.7, "type": "indicTh"}, kernelX="dcov", kernelY="linear", nboot=45)
add(X="draw(410)", cond={"c": 0.7}, kernelY="linear")
add(cond={"c": 0.7}, target={"c": 0.9})
add(cond={"c": 0.7}, estimator_type="U-stat", anova={"obj": "both"})

add("HSICXY S kernelY paramY KY", pair)
add("HSICXY S paramY KY", pair, kernelY=["linear", "laplace"], paramY=[None, 0.3])
add("S paramY", pair, kernelY="matern5", paramY=0.5, nboot=45)


def components(*keys):
    return {
        key: (f"x$kernelY${key}", lambda x, key=key: x.kernelY[key.replace(".", "_")])
        for key in keys
    }


for options in [
    {},
    {"data_centering": False, "expl_var": 0.999},
    {"data_scaling": False, "PC": 2},
    {"data_centering": False, "data_scaling": False, "PC": 3, "fam": "linear"},
    {"expl_var": 0.6, "PC": 3},
    {"position": "extern"},
    {"position": "nowhere"},
    {"combi": "prod"},
    {"combi": "prod", "position": "nowhere", "fam": "dcov"},
    {"combi": "prod", "position": "extern"},
    *({"fam": fam} for fam in ("dcov", "invmultiquad", "laplace", "matern3", "matern5", "raquad")),
]:
    keys = ["PC", "expl.var", "fam"] + ["ratios"] * (options.get("position") != "nowhere")
    add("S paramY KY", curves, extra=components(*keys), kernelY={"method": "PCA", **options})
add("HSICXY S KY", curves, kernelY={"method": "DTW"})
for fam in ("invmultiquad", "laplace", "matern3", "matern5", "raquad"):
    add("S KY", curves, kernelY={"method": "DTW", "fam": fam})
for paramY in (None, [0.8, None], [None, 5], [1.5, 1], [2, 40]):
    add("HSICXY S paramY KY", curves, kernelY={"method": "GAK"}, paramY=paramY)
add("S paramY KY", pair, kernelY={"method": "GAK"})
suite.add(
    "sensiHSIC",
    "GAK on curves long enough to overflow",
    "sensiHSIC(function(X) curves(X, 500), draw(5), kernelY = list(method = 'GAK'),"
    " paramY = c(NA, 450))",
    lambda: ps.sensiHSIC(curves, draw(5), kernelY={"method": "GAK"}, paramY=[None, 450], q=500),
    "S KY",
)


def reused():
    X = draw(30)
    first = ps.sensiHSIC(f, X, kernelX="laplace", kernelY="raquad")
    return ps.sensiHSIC(
        f, X, estimator_type="U-stat", sensi=first, save_GM={"KX": False, "KY": False}
    )


suite.add(
    "sensiHSIC",
    "matrices of an earlier result",
    """X <- draw(30); first <- sensiHSIC(f, X, kernelX = "laplace", kernelY = "raquad")
    sensiHSIC(f, X, estimator.type = "U-stat", sensi = first,
              save.GM = list(KX = FALSE, KY = FALSE))""",
    reused,
    "HSICXY S kernelX paramX kernelY paramY",
    extra={"kept": ("c('KX', 'KY') %in% names(x)", lambda x: [hasattr(x, "KX"), hasattr(x, "KY")])},
)


def own_matrices(keys):
    X = draw(30)
    matrices = {"KX": np.minimum(X[:, None], X), "KY": np.cos(f(X)[:, None] - f(X))}
    return ps.sensiHSIC(f, X, sensi={key: matrices[key] for key in keys}, nboot=45)


for keys in (["KX"], ["KY"], ["KX", "KY"]):
    suite.add(
        "sensiHSIC",
        f"the user's {' and '.join(keys)}",
        f"""X <- draw(30)
        own <- list(KX = sapply(1:3, function(j) outer(X[, j], X[, j], pmin), simplify = "array"),
                    KY = cos(outer(f(X), f(X), "-")))[c({str(keys)[1:-1]})]
        sensiHSIC(f, X, sensi = structure(own, class = "gramHSIC"), nboot = 45)""",
        lambda keys=keys: own_matrices(keys),
        "HSICXY S kernelX kernelY",
    )


def told():
    x = ps.sensiHSIC(None, draw(30), nboot=45)
    return x.tell(pair(x.X.to_numpy()) + ps.rnorm((30, 2)))


suite.add(
    "tell",
    "sensiHSIC, with draws in between",
    "x <- sensiHSIC(NULL, draw(30), nboot = 45); tell(x, pair(x$X) + rnorm(60))",
    told,
    INDICES,
)
suite.add(
    "sensiHSIC",
    "one input",
    "sensiHSIC(function(X) sin(5 * X[, 1]), draw(30, 1))",
    lambda: ps.sensiHSIC(lambda X: np.sin(5 * X[:, 0]), draw(30, 1)),
    INDICES,
)
