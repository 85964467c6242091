# %% [markdown]
# # From R to Python
#
# One script in both languages, then the three traps.
#
# **Reproduced exactly:** every digit that R 4.2.2 printed with `sensitivity` 1.31.0, the bootstrap
# and the next random number included. Only the plots are the same **in kind**: they are drawn by
# matplotlib.
#
# ```r
# library(sensitivity)
#
# set.seed(2024)
# draw <- function(n) data.frame(matrix(runif(3 * n, -pi, pi), n))
# X1 <- draw(1000)
# X2 <- draw(1000)
#
# screen <- morris(ishigami.fun, factors = 3, r = 20, binf = -pi, bsup = pi,
#                  design = list(type = "oat", levels = 20, grid.jump = 7))
# print(colMeans(abs(screen$ee)))
#
# x <- soboljansen(model = NULL, X1, X2, nboot = 100)
# tell(x, ishigami.fun(x$X))
# print(x$T)
#
# print(runif(1))
# ```
#
# ```text
#       X1       X2       X3
# 4.789118 9.494088 4.687052
#     original          bias std. error min. c.i. max. c.i.
# X1 0.5129391  0.0098501610 0.04532695 0.3938894 0.5774819
# X2 0.4252236 -0.0021523810 0.02819121 0.3669118 0.4858897
# X3 0.2438240  0.0002613886 0.01463826 0.2074621 0.2678634
# [1] 0.7964141
# ```

# %%
import numpy as np
from numpy import pi

import pysensitivity as ps

ps.set_seed(2024)
X1 = ps.runif((1000, 3), -pi, pi)
X2 = ps.runif((1000, 3), -pi, pi)

design = {"type": "oat", "levels": 20, "grid.jump": 7}
screen = ps.morris(ps.ishigami_fun, factors=3, r=20, binf=-pi, bsup=pi, design=design)
print(screen.ee.abs().mean())

x = ps.soboljansen(None, X1, X2, nboot=100)
ps.tell(x, ps.ishigami_fun(x.X))
print(x.T.to_string(float_format="{:.10f}".format))

next_draw = ps.runif(1)
print(next_draw)
x.plot()

# %% [markdown]
# The two agree to the last digit that R printed:

# %%
PRINTED_BY_R = [
    [0.5129391, 0.0098501610, 0.04532695, 0.3938894, 0.5774819],
    [0.4252236, -0.0021523810, 0.02819121, 0.3669118, 0.4858897],
    [0.2438240, 0.0002613886, 0.01463826, 0.2074621, 0.2678634],
]
assert np.allclose(x.T, PRINTED_BY_R, rtol=5e-7, atol=0)
assert screen.ee.abs().mean().round(6).tolist() == [4.789118, 9.494088, 4.687052]
assert next_draw.round(7) == 0.7964141

# %% [markdown]
# ## Trap 1: positions start at 0
#
# R's `X[, 1]` is `X[:, 0]`, and R's `y_col = 1` is `y_col=0`. A position left as in R points at the
# next input without a word, unless it is the last. Names are safer, and work wherever positions do.

# %%
by_position = ps.sobol(ps.ishigami_fun, X1, X2, order=[[0], [0, 2]])  # R: list(1, c(1, 3))
by_name = ps.sobol(ps.ishigami_fun, X1, X2, order=[["X1"], ["X1", "X3"]])
assert by_position.V.equals(by_name.V)

try:
    ps.sobol(ps.ishigami_fun, X1, X2, order=[[1], [1, 3]])
except ValueError as error:
    print(error)

# %% [markdown]
# ## Trap 2: R fills a matrix by column
#
# A shape does the same. NumPy's `reshape` fills by row, which gives another sample.

# %%
print(ps.runif((2, 3), rng=1).round(2), "as R's matrix(runif(6), 2)")
print(ps.runif(6, rng=1).reshape(2, 3).round(2), "not R's")

assert (ps.runif((2, 3), rng=1) == ps.runif(6, rng=1).reshape(2, 3, order="F")).all()

# %% [markdown]
# ## Trap 3: dots in names
#
# A dot becomes `_` in the name of a function, an argument or a field. Brackets take R's spelling,
# and so do the keys of an option list and the columns of a table.

# %%
pairs = ps.sobolTIIlo(ps.ishigami_fun, X1, X2)
assert pairs.tii_scaled is pairs["tii.scaled"]
print(pairs["tii.scaled"].round(3))
