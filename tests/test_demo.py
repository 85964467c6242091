from demo.__main__ import main


def test_demo_prints_r_beside_python_and_saves_plots(tmp_path, capsys):
    main(tmp_path)
    assert capsys.readouterr().out.count("R (recorded)") >= 3
    assert {"morris.png", "sobolEff.png", "shapleyPermEx.png"} <= {
        p.name for p in tmp_path.iterdir()
    }
