# Writes results.RData, with sensitivity 1.31.0: Rscript results.R, in this folder.
# Each object is there before its tell, and after one that began with set.seed(2).
library(sensitivity)
set.seed(1)
f <- compiler::cmpfun(function(X) X[, 1] + 2 * X[, 2]^2 + X[, 1] * X[, 3] - 1)
two <- function(X) cbind(low = f(X), high = X[, 3] - X[, 2]^3)
cube <- function(X) array(c(two(X), two(X)^2, sin(two(X))), c(nrow(X), 2, 3),
                          list(NULL, c("low", "high"), c("p", "q", "r")))
draw <- function() data.frame(a = sample(64, 6) / 64, b = sample(64, 6) / 64, c = sample(64, 6) / 64)
A <- draw(); B <- draw()
oat <- list(type = "oat", levels = 5, grid.jump = 2)
uniform <- function(n, Sj = 1:3, ...) matrix(sample(64, n * length(Sj), TRUE) / 64, n)
with_laws <- function(x) { x$X[, 1] <- qnorm(x$X[, 1]); x$X[, 2] <- round(3 * x$X[, 2]); x }
before <- list(
  morris = morris(NULL, c("a", "b", "c"), c(3, 6), oat, c(0, 1, 2), 4),
  morris_simplex = morris(NULL, 3, 3, list(type = "simplex", scale.factor = 0.5), scale = FALSE),
  morris_two = morris(NULL, 3, 3, oat), morris_cube = morris(NULL, 3, 4, oat),
  sobol = sobol(NULL, A, B, order = 2, nboot = 20),
  sobol_subsets = sobol(NULL, A, B, order = list(1, c(2, 3))),
  sobol2002 = with_laws(sobol2002(NULL, A * 0.99, B * 0.99)),
  sobol2007 = sobol2007(NULL, A, B, nboot = 20, conf = 0.8),
  soboljansen = soboljansen(NULL, A, B, nboot = 20),
  soboljansen_two = soboljansen(NULL, A, B), soboljansen_cube = soboljansen(NULL, A, B, nboot = 20),
  sobolmartinez = sobolmartinez(NULL, A, B), sobolmartinez_cube = sobolmartinez(NULL, A, B),
  sobolmartinez_two = sobolmartinez(NULL, A, B, nboot = 20),
  soboltouati = soboltouati(NULL, A, B), sobolowen = sobolowen(NULL, A, B, draw(), nboot = 20),
  sobolEff = sobolEff(NULL, A, B), sobolEff_total = sobolEff(NULL, A, B, order = 0, nboot = 20),
  sobolSalt = sobolSalt(NULL, A, B, "B", nboot = 20),
  sobolTIIlo = sobolTIIlo(NULL, A, B), sobolTIIpf = sobolTIIpf(NULL, A, B),
  sobolmara = sobolmara(NULL, A),
  sobolroalhs = with_laws(sobolroalhs(NULL, 3, 12, order = 1, nboot = 20)),
  sobolroalhs_two = sobolroalhs(NULL, 3, 9, p = 2, order = 2),
  fast99 = fast99(NULL, c("a", "b", "c"), 34, M = 2, q.arg = list(min = 0, max = 2)),
  shapleyPermEx = shapleyPermEx(NULL, uniform, uniform, 3, 10, 2, 2, colnames = c("a", "b", "c")),
  shapleyPermRand = shapleyPermRand(NULL, uniform, uniform, 3, 10, 14, 1, 2)
)
after <- Map(function(x, name) {
  x$model <- switch(sub(".*_", "", name), two = two, cube = cube, f)
  set.seed(2)
  tell(x, x$model(x$X))
  x
}, before, names(before))
X <- rbind(A, B, draw(), draw()); y <- f(X); failed <- as.numeric(y + rnorm(24) > 0.5)
after <- c(after, list(
  src = src(X, y, nboot = 20), src_rank = src(X, y, TRUE), src_logistic = src(X, failed, logistic = TRUE),
  pcc = pcc(X, y, TRUE, nboot = 20), pcc_semi = pcc(X, y, semi = TRUE), pcc_binary = pcc(X, failed)
))
save(before, after, file = "results.RData", compress = "xz")

y <- after$sobol2002$y
gaps <- pending <- before$sobol2002; tell(gaps, replace(y, 2, NA)); pending$y <- y
stale <- after$soboljansen; stale$y <- stale$y^2
odd <- list(gaps = gaps, pending = pending, stale = stale, other = sobolrank(f, X),
            same = sobol2002(NULL, A, A), several = sobolMultOut(two, 2, A, B, "soboljansen"))
for (name in names(odd)) saveRDS(odd[[name]], paste0(name, ".rds"), compress = "xz")
