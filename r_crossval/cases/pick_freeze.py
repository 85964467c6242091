"""The pick-freeze estimators other than sobolEff."""

from functools import partial

import numpy as np

import pysensitivity as ps
from r_crossval import Suite

suite = Suite(
    setup="""
    draw <- function(n, p) data.frame(matrix(runif(n * p), n))
    f <- function(X, k = 1, ...) drop(exp(k * as.matrix(X) %*% (1 / seq_len(ncol(X)))))
    curve <- function(X, ...) cbind(f(X) - 2, f(X, -2), X[, 1] * X[, 2] + f(X, 0.5))
    cube <- function(X) array(cbind(curve(X), curve(X)^2), c(nrow(X), 3, 2))
    # R's arrays have the inputs first, and our tables have them as the innermost rows.
    long <- function(a) aperm(a, c(3:length(dim(a)), 1, 2))
    centred <- function(x) { y <- f(x$X) + 100; tell(x, y - mean(y)); x }
    """
)


def f(X, k=1):
    X = np.asarray(X)
    return np.exp(k * X @ (1 / np.arange(1, X.shape[1] + 1)))


def curve(X):
    return np.column_stack([f(X) - 2, f(X, -2), X[:, 0] * X[:, 1] + f(X, 0.5)])


def cube(X):
    return np.stack([curve(X), curve(X) ** 2], axis=-1)


def run(function, model, n, p, **options):
    samples = [ps.runif((n, p)) for _ in range(2 + (function == "sobolowen"))]
    return getattr(ps, function)(model, *samples, **options)


def call(function, model, n, p, arguments=""):
    samples = [f"draw({n}, {p})"] * (2 + (function == "sobolowen"))
    return f"{function}({', '.join([model, *samples, *filter(None, [arguments])])})"


def add(function, name, fields, n=31, p=3, arguments=None, case=(), **options):
    if arguments is None:
        arguments = ", ".join(f"{key} = {value!r}" for key, value in options.items())
    r, py = call(function, "f", n, p, arguments), partial(run, function, f, n, p, **options)
    suite.add(function, name, r, py, fields, **dict(case))


# Without a bootstrap, R numbers the rows of these two estimators' V.
NUMBERED = {"extra": {"V": ("x$V", lambda x: x.V.to_numpy())}}
FIELDS = {
    "sobol": "V D S",
    "sobol2002": "V S T",
    "sobol2007": "V S T",
    "soboljansen": "V S T",
    "sobolmartinez": "S T",
    "soboltouati": "S T",
    "sobolowen": "V S T",
    "sobolSalt": "V S T",
    "sobolTIIlo": "V tii.unscaled tii.scaled",
    "sobolTIIpf": "V tii.unscaled tii.scaled",
}
BOOTSTRAPPED = [name for name in FIELDS if name != "soboltouati" and "TII" not in name]


def told(function):
    x = run(function, None, 25, 3)
    return x.tell(f(x.X) + ps.rnorm(len(x.X)))


for function, fields in FIELDS.items():
    case = NUMBERED if fields == "S T" else {}
    add(function, "defaults", f"X y {fields}", case=case)
    add(function, "two inputs, keyword for the model", fields, 12, 2, k=2)
    suite.add(
        function,
        "g-function",
        call(function, "sobol.fun", 500, 8),
        partial(run, function, ps.sobol_fun, 500, 8),
        fields.split()[-1],
    )
    suite.add(
        function,
        "tell",
        f"x <- {call(function, 'NULL', 25, 3)}; tell(x, f(x$X) + rnorm(nrow(x$X))); x",
        partial(told, function),
        fields,
    )
for function in BOOTSTRAPPED:
    fields = "V S T" if function == "sobolmartinez" else FIELDS[function]
    add(function, "bootstrap", fields, nboot=60, conf=0.9)
for function in ("sobolmartinez", "soboltouati", "sobolTIIlo"):
    add(function, "conf", FIELDS[function], conf=0.8)
add("soboltouati", "no intervals", "S T", conf=0, case=NUMBERED)
for function in ("sobol", "sobol2002", "sobol2007", "soboltouati"):
    suite.add(
        function,
        "center, against centring by hand",
        f"centred({call(function, 'NULL', 31, 3)})",
        partial(run, function, lambda X: f(X) + 100, 31, 3, center=True),
        FIELDS[function],
    )
    suite.add(
        function,
        "large mean",
        call(function, "function(X) f(X) + 50", 31, 3),
        partial(run, function, lambda X: f(X) + 50, 31, 3),
        FIELDS[function],
    )

add("sobol", "order 2", "X V D S", p=4, order=2)
add("sobol", "every order", "V D S", p=4, order=4)
add("sobol", "order 3, bootstrap", "V D S", order=3, nboot=50)
SUBSETS = {"arguments": "list(2, c(3, 1), 1:3)", "order": [1, [2, 0], ["X1", "X2", "X3"]]}
add("sobol", "list of subsets", "X V", **SUBSETS)
SUBSETS["arguments"] += ", 50"
add("sobol", "list of subsets, bootstrap", "V", **SUBSETS, nboot=50)

add("sobolSalt", "scheme B", "X y V S T S2", p=4, scheme="B")
add("sobolSalt", "scheme B, bootstrap", "V S T S2", scheme="B", nboot=60, conf=0.9)
add("sobolSalt", "scheme B, two inputs", "X V S T S2", p=2, scheme="B")

suite.add(
    "sobolowen",
    "varest 1, against the estimates that R fails to label",
    f"sensitivity:::estim.sobolowen(matrix({call('sobolowen', 'f', 31, 3)}$y, 31), varest = 1)",
    lambda: run("sobolowen", f, 31, 3, varest=1).V,
)

suite.add(
    "tell",
    "sobolowen, with another varest",
    f"x <- {call('sobolowen', 'NULL', 25, 3, 'varest = 1')}; tell(x, f(x$X), varest = 2); x",
    lambda: ps.tell(x := run("sobolowen", None, 25, 3, varest=1), f(x.X), varest=2),
    "V S T",
)

for function in ("soboljansen", "sobolmartinez"):
    for model in (curve, cube):
        r = partial(call, function, model.__name__, 25, 3)
        py = partial(run, function, model, 25, 3)
        suite.add(function, f"{model.__name__} of outputs", r(), py, "V S T")
        suite.add(
            function,
            f"{model.__name__} of outputs, bootstrap",
            r("50"),
            partial(py, nboot=50),
            {key: (f"long(x${key})", lambda x, key=key: x[key]) for key in "VST"},
        )


def aggregate(model, q, n, p, *arguments, low=0, high=1, **options):
    X1, X2 = ps.runif((n, p), low, high), ps.runif((n, p), low, high)
    return ps.sobolMultOut(model, q, X1, X2, *arguments, **options)


for method, fields, extra in [
    ("sobol", "Sfct", {}),
    ("sobolmara", "Sfct", {}),
    ("sobol2007", "T Sfct Tfct", {}),
    ("soboljansen", "T Sfct Tfct", {}),
    # R's aggregated T is one minus the total index for this method.
    ("sobol2002", "Sfct Tfct", {"T": ("1 - x$T", lambda x: x.T)}),
]:
    suite.add(
        "sobolMultOut",
        method,
        f"X1 <- draw(31, 3); X2 <- draw(31, 3); sobolMultOut(curve, 3, X1, X2, '{method}', TRUE)",
        partial(aggregate, curve, 3, 31, 3, method, True),
        f"X V S Tot q {fields}",
        extra=extra,
    )
suite.add(
    "sobolMultOut",
    "defaults",
    "sobolMultOut(function(X) cbind(f(X)), X1 = draw(31, 3), X2 = draw(31, 3))",
    partial(aggregate, f, 1, 31, 3),
    "y V S ubiquitous",
)
suite.add(
    "sobolMultOut",
    "center, against centring by hand, and a keyword for the model",
    "g <- function(X, k) scale(cbind(f(X, k), f(X) + 100), scale = FALSE)\n"
    "sobolMultOut(g, 2, draw(31, 3), draw(31, 3), 'sobol2007', k = 2)",
    lambda: aggregate(
        lambda X, k: np.c_[f(X, k), f(X) + 100], 2, 31, 3, "sobol2007", center=True, k=2
    ),
    "V S T",
)
suite.add(
    "sobolMultOut",
    "a curve of 100 points",
    "d <- function() data.frame(matrix(runif(200, -7, 7), 100))\n"
    "sobolMultOut(atantemp.fun, 100, d(), d(), 'soboljansen', TRUE)",
    lambda: aggregate(ps.atantemp_fun, 100, 100, 2, "soboljansen", True, low=-7, high=7),
    "V S T Sfct Tfct",
)
