from demo.__main__ import main


def test_demo_prints_r_beside_python_and_saves_plots(tmp_path, capsys):
    main(tmp_path)
    assert capsys.readouterr().out.count("R (recorded)") >= 3
    saved = {path.stem for path in tmp_path.glob("*.png")}
    assert {"morris", "sobolEff", "shapleyPermEx", "building", "beam"} <= saved
