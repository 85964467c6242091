from pathlib import Path

import matplotlib

from . import beam, beside_r, building

STUDIES = [beside_r, building, beam]


def main(folder=Path("demo-output")):
    matplotlib.use("Agg")
    folder.mkdir(exist_ok=True)
    for study in STUDIES:
        for name, result in study.run():
            path = folder / f"{name}.png"
            result.plot().figure.savefig(path, dpi=130)
            print(f"plot saved to {path}")


if __name__ == "__main__":
    main()
