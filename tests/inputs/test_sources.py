import io

import numpy as np
import pandas as pd
import pytest

import pysensitivity as ps

TABLE = """name,distribution,parameters,group
flow,lnorm,meanlog=0 sdlog=0.3
width,unif,2 5.5,shape
slope,qbeta,"shape1 = 2, shape2 = 5",shape
lining,choice,values=clay|rock prob=0.7|0.3,
gravity,fixed,9.81,
"""
EXPECTED = ps.Inputs(
    {
        "flow": ("lnorm", 0, 0.3),
        "width": (2, 5.5),
        "slope": ("beta", 2, 5),
        "lining": ("choice", ["clay", "rock"], [0.7, 0.3]),
        "gravity": 9.81,
    },
    groups={"shape": ["width", "slope"]},
)


@pytest.fixture
def read(tmp_path):
    def from_text(text, **options):
        (tmp_path / "inputs.csv").write_bytes(text.encode(options.get("encoding", "utf-8")))
        return ps.Inputs.read(tmp_path / "inputs.csv", **options)

    return from_text


def test_a_table_in_each_form(read, tmp_path):
    frame = pd.read_csv(io.StringIO(TABLE))
    frame.to_excel(tmp_path / "inputs.xlsx", index=False)
    for inputs in (
        read(TABLE),
        read("\ufeffMy study\n\n# a note\n" + TABLE.replace("\n", "\r\n")),
        read(frame.to_csv(sep=";").replace(".", ",")),
        ps.Inputs.read(frame),
        ps.Inputs.read(frame.set_index("name")),
        ps.Inputs.read(str(tmp_path / "inputs.xlsx")),
    ):
        assert repr(inputs) == repr(EXPECTED)


@pytest.mark.parametrize(
    "text",
    [
        "name,min,max\nNA,0.5,2\nb,3,3\n",
        "Max;Unit;Name;Min\n2;m;NA;0,5\n3;s;b;3\n",
        '"name" "min" "max"\n"1" "NA" 0.5 2\n"2" "b" 3 3\n',
        ",min,max\nNA,0.5,2\nb,3,3\n",
        "name,min,max,distribution,parameters\nNA,0.5,2,,\nb,,,fixed,3\n",
    ],
)
def test_bounds(read, text):
    assert repr(read(text)) == repr(ps.Inputs({"NA": (0.5, 2), "b": 3}))


def test_bounds_beside_a_law_and_a_code_page(read):
    text = "name,min,max,distribution,parameters\ndébit,0,9,truncnorm,mean=2 sd=3\n"
    expected = ps.Inputs({"débit": ("truncnorm", 0, 9, 2, 3)})
    assert repr(read(text, encoding="cp1252")) == repr(expected)


def test_a_problem_means_what_it_does_in_salib():
    laws = [
        ("unif", [1, 3]),
        ("logunif", [1, 30]),
        ("norm", [5, 2]),
        ("lognorm", [1, 0.5]),
        ("truncnorm", [0, 4, 1, 2]),
        ("triang", [1, 5, 0.25]),
    ]
    dists, bounds = map(list, zip(*laws))
    problem = {"num_vars": 6, "names": list("abcdef"), "bounds": bounds, "dists": dists}
    inputs = ps.Inputs.read(problem | {"groups": list("ggcdhh")})
    assert inputs.groups == {"g": ["a", "b"], "h": ["e", "f"]}
    np.testing.assert_allclose(
        inputs.sample(9, rng=1),
        pytest.importorskip("SALib.util").scale_samples(ps.runif((9, 6), rng=1), problem),
    )


@pytest.mark.parametrize("sep", [",", " ", "\t"])
def test_a_parameter_file_means_what_it_does_in_salib(read, tmp_path, sep):
    inputs = read("a,0,1.5,g,unif\nb,5,2,g,norm\nc,-1,1,NA,unif\n".replace(",", sep))
    assert repr(inputs) == repr(
        ps.Inputs.read(pytest.importorskip("SALib.util").read_param_file(tmp_path / "inputs.csv"))
    )
    assert inputs.groups == {"g": ["a", "b"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("name,min,max\n", "no inputs"),
        ("name,min,max\na,0,1\na,0,2\n", "repeats"),
        ("name,min,max\na,0,\n", "Line 2.*needs min and max"),
        ("name,min,max\na,0,1\nb,2,1\n", "Line 3.*min <= max"),
        ("name,min,max\na,0,1,5\n", "more fields"),
        ("name,min,max\na,0,ten\n", "'ten'"),
        ("name;min;max\na;0;1.000\n", "decimal="),
        ("name,min,max,gruop\na,0,1,g\n", "Did you mean 'group'"),
        ("name,min,max,dist\na,0,1,norm\n", "takes no min or max"),
        ("name,distribution,parameters\na,norm,\n", "no parameters"),
        ("name,distribution,parameters\na,norm,0 sd=1\n", "name=value"),
        ("name,distribution,parameters\na,norm,sd=1 sd=2\n", "once"),
        ("name,mean,sd\na,0,1\n", "needs a header"),
        ("a,0,1,norm\n", "perhaps group"),
    ],
)
def test_bad_files(read, text, message):
    with pytest.raises(ValueError, match=f"inputs.csv: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"num_vars": 3}, "num_vars"),
        ({"names": ["a"]}, "names"),
        ({"dists": ["unif", "gauss"]}, "SALib's"),
        ({"dists": ["unif", "truncnorm"]}, "4 bounds"),
        ({"dists": ["unif", "triang"]}, "peak"),
    ],
)
def test_bad_problems(change, message):
    with pytest.raises(ValueError, match=message):
        ps.Inputs.read({"names": ["a", "b"], "bounds": [[0, 1], [1, 2]]} | change)


LAWS = "name,distribution,parameters\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAWS + 'a,unif,"0,1"', "decimal mark or a separator"),
        (LAWS + 'a,norm,"10,2"', "decimal mark or a separator"),
        (LAWS + 'a,choice,"values=1,2"\nb,unif,0 1', "decimal mark or a separator"),
        ("name,min,max,group\na,0,1,soil\nb,0,1,Soil", "'soil' and 'Soil'"),
        ("name,min,max\na,0,1\nb,2,4\nTotal,2,5", "sum of the others"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_plain_commas_and_other_names_of_parameters(read):
    text = LAWS + 'a,unif,"0, 2"\nb,exp,"0,5"\nc,triangle,min=0 max=4 mode=1'
    expected = ps.Inputs({"a": (0, 2), "b": ("exp", 0.5), "c": ("triangle", 0, 4, 1)})
    assert repr(read(text)) == repr(expected)


def test_a_polars_table_with_numbers_for_names():
    pl = pytest.importorskip("polars")
    table = {"name": [1, 2, 3], "min": [0, 0, 0], "max": [1, 2, 3], "group": ["g", "g", None]}
    assert ps.Inputs.read(pl.DataFrame(table)).groups == {"g": [1, 2]}
