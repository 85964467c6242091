"""Print pip constraints that hold each run-time dependency, extras too, to its lower bound."""

import configparser

setup = configparser.ConfigParser()
setup.read("setup.cfg")
extras = [setup["options.extras_require"][name] for name in ("gp", "parallel", "dask", "excel")]
for line in "\n".join([setup["options"]["install_requires"], *extras]).split():
    name, version = line.split(">=")
    print(f"{name.partition('[')[0]}=={version}")
