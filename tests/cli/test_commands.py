import shutil
import sys
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

import pysensitivity as ps
from pysensitivity.cli.main import main
from tests.cli import whole_study


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("inputs.csv").write_text("name,min,max\nflow,0,1\nwidth,2,5\n")
    return ps.Inputs.read("inputs.csv")


def level(X):
    return 9 * X["flow"] ** 2 + X["width"]


def shell(line):
    return main(line.split())


def outputs(rows="study.csv"):
    return ps.read_table(rows).assign(level=level)


def test_design_tell_in_two_parts_extend_and_report(inputs, capsys):
    assert shell("design inputs.csv --runs 40 --seed 1 -o study.zip") == 0
    outputs()[5:].to_csv("some.csv", index=False)
    assert shell("tell study.zip some.csv") == 1
    assert "5 of the 40 runs" in capsys.readouterr().err
    outputs("study.missing.csv").to_csv("rest.csv", index=False)
    assert shell("tell study.zip rest.csv") == 0
    x = ps.sobolIndices(level, inputs, 40, rng=1)
    assert_frame_equal(ps.load("study.zip").T, x.T)
    assert shell("extend study.zip --runs 10") == 0
    outputs().to_csv("all.csv", index=False)
    assert shell("tell study.zip all.csv") == shell("report study.zip") == 0
    assert_frame_equal(ps.load("study.zip").T, x.extend(10).T)
    assert "flow" in capsys.readouterr().out and "flow" in Path("study.html").read_text("utf-8")


def test_outputs_are_never_overwritten_unasked(capsys):
    shell("design inputs.csv --runs 30 --method morris --seed 1")
    outputs().to_csv("a.csv", index=False)
    outputs().eval("level = -level").to_csv("b.csv", index=False)
    assert shell("tell study.zip a.csv") == 0
    saved = Path("study.zip").read_bytes()
    for line in ("tell study.zip b.csv", "design inputs.csv", "design inputs.csv -o inputs.zip"):
        assert shell(line) == 1
    assert Path("study.zip").read_bytes() == saved and capsys.readouterr().err.count("\n") == 3
    assert shell("tell study.zip b.csv --replace") == 0
    assert ps.load("study.zip").summary().at["width", "mu"] == pytest.approx(-3)


def test_analyse(inputs):
    X = inputs.sample(60, rng=1)
    X.assign(level=level, note="a").rename_axis("Run").to_csv("runs.csv")
    assert shell("analyse runs.csv --output level --ignore note -o study.zip") == 0
    assert_frame_equal(ps.load("study.zip").T, ps.sobolFromData(X, level(X)).T)


def test_an_ambiguous_table_is_settled_from_the_shell(capsys):
    shell("design inputs.csv --runs 30 --method morris --seed 1")
    Path("a.csv").write_text("run\tlevel\n" + "".join(f"{k}\t{k + 1},250\n" for k in range(30)))
    assert shell("tell study.zip a.csv") == 1 and "--table" in capsys.readouterr().err
    assert shell("tell study.zip a.csv --table decimal=,") == 0
    assert ps.load("study.zip").y[2] == 3.25


@pytest.mark.skipif(not shutil.which("sh"), reason="its simulator is an sh script")
def test_run_keeps_what_succeeded_and_goes_on(capsys):
    shell("design inputs.csv --runs 30 --method morris --seed 1")
    Path("a.sh").write_text('case $1 in 0.1*) echo "no flow" >&2; exit 2;; esac; echo $2')
    Path("b.sh").write_text("echo $2")
    assert shell("run study.zip -- sh a.sh {flow} {width}") == 1
    assert "exited with code 2: no flow" in capsys.readouterr().err
    assert len(ps.load("study.zip").failed_runs) == len(list(Path("study.runs").iterdir())) > 0
    assert shell("run study.zip -- sh b.sh {flow} {width}") == 0
    assert ps.load("study.zip").summary()["mu"].tolist() == pytest.approx([0, 3])


def test_a_whole_study_survives_a_kill(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(ps.__file__).parents[1]))
    whole_study.check([sys.executable, "-m", "pysensitivity"], tmp_path, "--suite demo")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("design absent.csv", "absent.csv: No such file"),
        ("design inputs.csv --runs 3", "runs"),
        ("tell inputs.csv inputs.csv", "not a pysensitivity result"),
        ("analyse inputs.csv --output depth -o other.zip", "no column 'depth'"),
        ("run study.zip -- ./absent {flow}", "not found"),
        ("run study.zip -- sh {flwo}", "asks for 'flwo'"),
    ],
)
def test_errors_take_a_few_lines(line, message, capsys):
    shell("design inputs.csv --runs 40")
    assert shell(line) == 1
    said = capsys.readouterr().err
    assert message in said and said.count("\n") <= 3


@pytest.mark.parametrize("line", ["--version", "--help", "run --help", "validate --help"])
def test_help(line, capsys):
    with pytest.raises(SystemExit, match="0"):
        shell(line)
    assert "pysensitivity" in capsys.readouterr().out
