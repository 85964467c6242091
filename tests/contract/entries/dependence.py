import pysensitivity as ps
from tests.contract.registry import FromData, WithModel, uniform_sample

SHORT = {"Bstart": 10, "Bbatch": 10, "Bconv": 2, "graph": False}


def with_model(function, n=30, **fixed):
    return lambda model, names, **kw: function(model, uniform_sample(n, names, 1), **fixed, **kw)


def from_data(function):
    return lambda X, y: function(None, X).tell(y)


def tested(method, **fixed):
    return lambda X, y, **kw: ps.testHSIC(ps.sensiHSIC(None, X).tell(y), method, **fixed, **kw)


ENTRIES = [
    WithModel("sensiHSIC", with_model(ps.sensiHSIC, cond={"c": 1}), random=False),
    WithModel(
        "sensiHSIC anova",
        with_model(ps.sensiHSIC, kernelX="sobolev1", anova={"obj": "both"}, nboot=45),
    ),
    FromData("sensiHSIC from data", from_data(ps.sensiHSIC)),
    FromData("testHSIC", tested("Asymptotic")),
    FromData("testHSIC permutations", tested("Permutation", B=20), random=True),
    FromData("testHSIC sequential", tested("Seq_Permutation", seq_options=SHORT), random=True),
    WithModel("sensiFdiv", with_model(ps.sensiFdiv, fdiv=["TV", "KL"]), random=False),
    FromData("sensiFdiv from data", from_data(ps.sensiFdiv)),
    FromData("EPtest", lambda X, y, **kw: ps.EPtest(X, y, 0, **kw), random=True),
]
