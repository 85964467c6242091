"""sobolshap_knn, with its extract and tell."""

import numpy as np

import pysensitivity as ps
from r_crossval import Suite

from ._shapley_samples import R_SAMPLES, f, mixed, plain, r_options

suite = Suite(
    # R analyses several outputs only through tell: it strings a model's columns together.
    R_SAMPLES
    + """
two <- function(X) cbind(f(X), f(X, -3))
told <- function(model, X, ...) { x <- sobolshap_knn(NULL, X, ...); tell(x, model(X)); x }
""",
    uses=["RANN", "TSP", "whitening"],
)


def two(X):
    return np.column_stack([f(X), f(X, -3)])


def add(name, fields="S Shap U order", model=f, sample=plain, **options):
    run = "told" if model is two else "sobolshap_knn"
    suite.add(
        "sobolshap_knn",
        name,
        f"{run}({model.__name__}, {sample.__name__}(){r_options(options)})",
        lambda: ps.sobolshap_knn(model, sample(), **options),
        fields,
    )


add("defaults", "S Shap U order X y")
add("return.shap", return_shap=True)
add("return.shap with U", return_shap=True, U=1)
add("total", U=0)
add("first order by rank", U=1, method="rank")
add("rank", method="rank")
add("n.knn", n_knn=4)
add("n.limit", n_limit=20)
add("noise", noise=True)
add("rescale", rescale=True)
add("randperm", randperm=True, n_perm=20)
add("randperm with noise and rank", randperm=True, n_perm=3, noise=True, method="rank")
add("factor, detected", sample=mixed)
add("factor with rescale", sample=mixed, rescale=True)
add("two outputs", "S Shap U y", model=two)
add("two outputs, total", model=two, U=0)
add("two outputs, randperm", model=two, randperm=True, n_perm=5)
add("keyword for the model", k=2)
for name, r, call in [
    ("id.cat", "mixed(), id.cat = 2", lambda: ps.sobolshap_knn(f, mixed(), id_cat=[1])),
    (
        "matrix U",
        "plain(), U = rbind(c(1, 1, 0), c(0, 1, 1))",
        lambda: ps.sobolshap_knn(f, plain(), U=np.array([[1, 1, 0], [0, 1, 1]])),
    ),
    (
        "list U, against R's matrix",
        "plain(), U = rbind(c(1, 0, 1), c(0, 1, 0))",
        lambda: ps.sobolshap_knn(f, plain(), U=[[0, 2], [1]]),
    ),
]:
    suite.add("sobolshap_knn", name, f"sobolshap_knn(f, {r})", call, "S Shap U")
suite.add(
    "tell",
    "sobolshap_knn",
    "X <- plain(); x <- sobolshap_knn(NULL, X); tell(x, two(X)); x",
    lambda: ps.sobolshap_knn(X=(X := plain())).tell(two(X)),
    "S Shap",
)
for name, options in {"all subsets": {}, "randperm": {"randperm": True, "n_perm": 30}}.items():
    suite.add(
        "extract",
        f"sobolshap_knn, {name}",
        f"extract(told(two, plain(){r_options(options)}))",
        lambda options=options: ps.extract(ps.sobolshap_knn(two, plain(), **options)),
        "S T",
    )
