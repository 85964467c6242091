# %% [markdown]
# # A validation study
#
# To show that Python gives R's numbers for *your* model, write the same call in both languages and
# let `r_crossval` compare them. It is in a clone of the repository; run this from the clone's root.
#
# **Reproduced exactly:** R's designs, outputs, indices and bootstrap intervals, to 1e-9. They were
# recorded from a live R run, so this vignette needs no R. Nothing is reproduced only in kind.

# %%
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

STUDY = Path("vignettes/validation/my_study.py")


def report(mode, study):
    command = [sys.executable, "-m", "r_crossval", mode, study]
    done = subprocess.run(command, capture_output=True, text=True)
    print((done.stdout + done.stderr).replace(str(study), study.name))
    return done.returncode


# %% [markdown]
# ## Write the cases
#
# A case gives the function, a name, the call in R, the call in Python and the fields to compare.

# %%
print(STUDY.read_text())

# %% [markdown]
# ## Get the report
#
# With R installed, `python -m r_crossval live my_study.py` calls it, compares, and records its
# answers in `my_study.jsonl`. Keep that file with your study: `replay` then gives the same report
# on any machine. Its first line says which R answered.

# %%
assert report("replay", STUDY) == 0
print(json.dumps(json.loads(STUDY.with_suffix(".jsonl").read_text().splitlines()[0]), indent=1))

# %% [markdown]
# ## See it fail
#
# A check is worth something only if it can fail. Change the Python model by one part in a million:

# %%
with tempfile.TemporaryDirectory() as folder:
    wrong = Path(folder, STUDY.name)
    wrong.write_text(STUDY.read_text().replace("(3 * stiffness)", "(3.000003 * stiffness)"))
    shutil.copy(STUDY.with_suffix(".jsonl"), folder)
    assert report("replay", wrong) == 1
