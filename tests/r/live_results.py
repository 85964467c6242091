"""Our results, handed to live R. ``make crossval`` runs this file, as it needs ``sensitivity``."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import pysensitivity as ps
import r_crossval
from pysensitivity.r.result_forms import class_in_r, estimates_of
from r_crossval import bridge

pytestmark = pytest.mark.filterwarnings("ignore:(?!.*R's \\w+ object)")
WORKSPACE = Path(__file__).parent / "files" / "results.RData"
OAT = {"type": "oat", "levels": 6, "grid.jump": 3}
LAWS = {"a": (2, 5), "fixed": 0.5, "b": ("lnorm", {"sdlog": 0.3}), "c": "norm"}
USE = """
function(path, design, workspace, name) {
  pdf(NULL); on.exit(dev.off()); requireNamespace("sensitivity")
  x <- readRDS(path); y <- x$y
  suppressWarnings({
    capture.output(print(x))
    draw <- function(x) if (inherits(x, "sobolSalt")) plot(x, choice = 1) else plot(x)
    load(workspace)  # R cannot plot some of its own objects
    if (!inherits(try(draw(after[[name]]), silent = TRUE), "try-error")) draw(x)
    if (design != "") {
      x <- readRDS(design); capture.output(print(x))
      set.seed(2); sensitivity::tell(x, y); saveRDS(x, design)
    }
  })
}
"""
NAMES = """morris morris_simplex morris_two morris_cube sobol sobol_subsets sobol2002 sobol2007
soboljansen soboljansen_two soboljansen_cube sobolmartinez sobolmartinez_cube sobolmartinez_two
soboltouati sobolowen sobolEff sobolEff_total sobolSalt sobolTIIlo sobolTIIpf sobolmara sobolroalhs
sobolroalhs_two fast99 shapleyPermEx shapleyPermRand src src_rank src_logistic pcc pcc_semi
pcc_binary"""


@pytest.fixture(scope="module")
def objects():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ps.SensitivityWarning)
        return ps.r.load(WORKSPACE)


@pytest.mark.parametrize("name", NAMES.split())
def test_r_prints_plots_and_finishes_what_we_write(objects, name, tmp_path):
    x, design = objects["after"][name], tmp_path / "design.rds"
    ps.r.saveRDS(x, tmp_path / "x.rds")
    if has_design := name in objects["before"]:
        ps.r.saveRDS(objects["before"][name], design)
    bridge.call(USE, str(tmp_path / "x.rds"), str(design) * has_design, str(WORKSPACE), name)
    theirs = estimates_of(ps.r.readRDS(design if has_design else tmp_path / "x.rds"), class_in_r(x))
    for field, table in estimates_of(x, class_in_r(x)).items():
        np.testing.assert_allclose(theirs[field], table, rtol=1e-9, atol=1e-6)


@pytest.mark.parametrize("name", NAMES.split())
def test_check_agrees(objects, name):
    assert r_crossval.check(objects["after"][name])["agrees"].all()


@pytest.mark.parametrize(
    "make",
    [
        lambda f, A, B: ps.sobol2002(lambda X: f(X) + 50, A, B, center=True),
        lambda f, A, B: ps.soboljansen(f, A, B, nboot=30),
        lambda f, A, B: ps.sobolEff(f, A, B, order=2),
        lambda f, A, B: ps.morris(f, 3, [4, 9], OAT),
        lambda f, A, B: ps.morris(f, ps.Inputs(LAWS), 5, OAT),
        lambda f, A, B: ps.morris(f, ps.Inputs(LAWS), 5, OAT, scale=False),
        lambda f, A, B: ps.morris(lambda X: X[:, 0] ** 2, 1, 4, OAT),
        lambda f, A, B: ps.morris(lambda X: np.c_[X**2, X**3], 1, 4, OAT),
        lambda f, A, B: ps.fast99(f, 3, 200, q="qunif", q_arg={"min": -3, "max": 3}),
        lambda f, A, B: ps.sobolroalhs(f, 3, 49, order=2),
        lambda f, A, B: ps.shapleyPermRand(
            f, ps.MultivariateNormal(np.zeros(3), np.eye(3)), Nv=50, m=30
        ),
    ],
)
def test_a_study_made_here_is_validated(make, tmp_path):
    ps.set_seed(1)
    make(ps.ishigami_fun, ps.runif((40, 3)), ps.runif((40, 3))).save(tmp_path / "study.zip")
    found = r_crossval.validate(tmp_path / "v.html", study=tmp_path / "study.zip")
    assert found.passed and "PASSED" in (tmp_path / "v.html").read_text()


def test_a_wrong_number_is_noticed(objects):
    x = objects["after"]["sobol2002"].copy()
    x.T.iloc[1, 0] += 1e-6
    assert r_crossval.check(x).query("not agrees").index.tolist() == [("T", "b", "original")]
    assert not r_crossval.validate(study=x).passed
