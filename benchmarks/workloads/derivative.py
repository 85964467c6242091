"""The derivative-based measures, and filling in templates."""

import numpy as np

import pysensitivity as ps

GUMBEL = (["gumbel", 1013, 558], 500, 3000)
R_GUMBEL = "list('gumbel', 1013, 558), 500, 3000"
SCALES = np.linspace(0.5, 2, 200)
LINES = [f"depth {k} = $(v{k % 20}) @{{$(v{k % 20}) * 2 + {k}}}" for k in range(200)]


def workload(name, r_setup, r, py_setup, py, r_value="x", py_value=lambda x: x, **options):
    keys = ["name", "r_setup", "r", "py_setup", "py", "r_value", "py_value"]
    return dict(zip(keys, (name, r_setup, r, py_setup, py, r_value, py_value)), **options)


def chaos_sample():
    X = ps.runif((200_000, 8), rng=1)
    return [ps.PoincareOptimal(only_values=False)] * 8, X, X.sum(axis=1) - 4


def constants(_):
    cut = {"truncated": True, "min": -1, "max": 3}
    functions = ps.dgumbel_trunc, None, ps.pgumbel_trunc
    return [
        ps.PoincareConstant(*functions, optimize_interval=(-1, 3), scale=scale, **cut)
        for scale in SCALES
    ]


WORKLOADS = [
    workload(
        "PoincareConstant: 200 truncated Gumbel laws",
        "",
        "{ capture.output(v <- sapply(seq(.5, 2, length = 200), function(s) PoincareConstant("
        "dgumbel.trunc, NULL, pgumbel.trunc, optimize.interval = c(-1, 3), truncated = TRUE, "
        "min = -1, max = 3, scale = s))); v }",
        lambda: None,
        constants,
    ),
    *(
        workload(
            f"PoincareOptimal: 500 knots, {method}, eigenfunctions",
            "",
            f"PoincareOptimal({R_GUMBEL}, 500, '{method}', FALSE, TRUE)",
            lambda: None,
            lambda _, method=method: ps.PoincareOptimal(*GUMBEL, 500, method, False, True),
            "x$opt",
            lambda x: x.opt,
        )
        for method in ("quadrature", "integral")
    ),
    workload(
        "PoincareChaosSqCoef: 8 coefficients, 8 inputs, 200,000 points",
        "set.seed(1); X <- matrix(runif(1.6e6), ncol = 8); y <- rowSums(X) - 4\n"
        "bases <- rep(list(PoincareOptimal(list('unif', 0, 1), only.values = FALSE)), 8)",
        "sapply(1:8, function(j) PoincareChaosSqCoef(bases, 1:8 %in% c(1, j), X, y))",
        chaos_sample,
        lambda state: [
            ps.PoincareChaosSqCoef(state[0], [int(k in (0, j)) for k in range(8)], *state[1:])
            for j in range(8)
        ],
    ),
    workload(
        "squaredIntEstim: 10,000,000 draws",
        "set.seed(1); draws <- runif(1e7)",
        "squaredIntEstim(draws)",
        lambda: ps.runif(10**7, rng=1),
        ps.squaredIntEstim,
    ),
    workload(
        "support: Ishigami, 5,000 points",
        "set.seed(1); X <- matrix(runif(15000, -pi, pi), 5000)",
        "support(ishigami.fun, X)",
        lambda: ps.runif((5000, 3), -np.pi, np.pi, rng=1),
        lambda X: ps.support(ps.ishigami_fun, X),
        "x$total[1, ]",
        lambda x: x.total.iloc[0],
        tol=1e-7,
    ),
    workload(
        "template.replace: 200 lines, 20 keys, 10 runs",
        "k <- 0:199\n"
        "lines <- sprintf('depth %d = $(v%d) @{$(v%d) * 2 + %d}', k, k %% 20, k %% 20, k)",
        "lapply(1:10, function(run) template.replace(lines, "
        "setNames(as.list(run + 0:19 / 8), paste0('v', 0:19)), TRUE))",
        lambda: None,
        lambda _: [
            ps.template_replace(LINES, {f"v{k}": run + k / 8 for k in range(20)}, True)
            for run in range(1, 11)
        ],
        "nchar(x[[10]])",
        lambda x: [len(line) for line in x[-1]],
    ),
]
