"""The pick-freeze family on the g-function, with 8 inputs."""

import pysensitivity as ps


def workload(function, n, field="S", samples=2, **options):
    names = ", ".join(f"X{k + 1}" for k in range(samples))
    given = "".join(f", {key}={value!r}" for key, value in options.items())
    draw = f"<- data.frame(matrix(runif({n} * 8), {n}))"
    # R rounds sobolEff's asymptotic table to six decimals.
    digits = 6 if function == "sobolEff" and not options else 15
    return {
        "name": f"{function}: n={n:,}{given}",
        "r_setup": "; ".join(f"X{k + 1} {draw}" for k in range(samples)),
        "r": f"{function}(sobol.fun, {names}{given})",
        "py_setup": lambda: [ps.runif((n, 8)) for _ in range(samples)],
        "py": lambda state: getattr(ps, function)(ps.sobol_fun, *state, **options),
        "r_value": f"x[['{field}']]${'`std. error`' if 'nboot' in options else 'original'}",
        "py_value": lambda x: (
            x[field]["std. error" if "nboot" in options else "original"].round(digits).to_numpy()
        ),
    }


WORKLOADS = [
    workload("sobolEff", 10_000, nboot=1000),
    workload("soboljansen", 10_000, nboot=1000),
    workload("sobol2007", 10_000, nboot=1000),
    workload("sobolEff", 1_000_000),
    workload("sobol", 5000, order=2, nboot=100),
    workload("sobol2002", 10_000, nboot=200),
    workload("sobolmartinez", 10_000, nboot=100),
    workload("soboltouati", 50_000),
    workload("sobolowen", 400, samples=3, nboot=50),
    workload("sobolSalt", 5000, "S2", scheme="B", nboot=100),
    workload("sobolTIIlo", 10_000, "tii.scaled"),
    workload("sobolTIIpf", 50_000, "tii.scaled"),
    {
        "name": "sobolMultOut: n=5,000, 100 outputs",
        "r_setup": "X1 <- data.frame(matrix(runif(1e4, -7, 7), 5000)); "
        "X2 <- data.frame(matrix(runif(1e4, -7, 7), 5000))",
        "r": "sobolMultOut(atantemp.fun, 100, X1, X2, 'soboljansen', TRUE)",
        "py_setup": lambda: [ps.runif((5000, 2), -7, 7) for _ in range(2)],
        "py": lambda state: ps.sobolMultOut(ps.atantemp_fun, 100, *state, "soboljansen", True),
        "r_value": "x$T$original",
        "py_value": lambda x: x.T["original"].to_numpy(),
    },
]
