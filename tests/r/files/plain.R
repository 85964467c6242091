# Writes the files of plain data: Rscript plain.R, in this folder.
runs <- data.frame(
  flow = c(1.5, NA, -Inf), count = 3:1, gaps = c(1L, NA, 3L), ok = c(TRUE, NA, FALSE),
  site = c("Liège", NA, ""), lining = factor(c("rock", NA, "clay"), c("rock", "clay", "sand")),
  day = as.Date(c("2024-02-29", NA, "1960-01-01")),
  time = as.POSIXct(c("2024-07-01 12:00:00.25", NA, "2024-01-01 12:00:00"), tz = "Europe/Paris")
)
saveRDS(runs, "runs.rds")
saveRDS(runs, "runs_bzip2.rds", compress = "bzip2")
saveRDS(runs, "runs_xz.rds", compress = "xz")
saveRDS(runs, "runs_plain.rds", compress = FALSE)
saveRDS(runs, "runs_ascii.rds", ascii = TRUE)
saveRDS(runs, "runs_version2.rds", version = 2)
writeBin(serialize(runs, NULL, xdr = FALSE), "runs_native.rds")

# Functions as they are found in real files: compiled, with promises, from packages.
factory <- function(a, unused, ...) function(X) { if (a > 0) for (i in 1:2) X <- X + a; X }
compiled <- compiler::cmpfun(function(x) sapply(x, function(v) switch(v, a = 1, b = y ~ v)))
holder <- new.env(); holder$size <- 2; holder$self <- holder
inner <- data.frame(a = 1:2); inner$m <- matrix(1:4 / 2, 2); inner$l <- list(1, "b")
setClass("Gauge", representation(level = "numeric"))
things <- list(
  number = 2.5, text = "one", none = NULL, empty = numeric(), falling = 5:1, large = 3e9:(3e9 + 2),
  sorted = sort(c(3, 1, 2)), digits = as.character(c(0.1 + 0.2, 1e5, NA, 123456.5)),
  named = c(a = 1, b = 2), latin = iconv("é", "UTF-8", "latin1"), complex = c(1i, 2),
  matrix = matrix(1:6, 2), labelled = matrix(1:4 / 2, 2, dimnames = list(NULL, c("u", "v"))),
  array = array(1:12, c(2, 3, 2)), counts = table(c("x", "y", "x")), raw = as.raw(c(0, 255)),
  ordered = ordered(c("hi", "lo"), c("lo", "hi")), na_level = addNA(factor(c("a", NA))),
  span = as.difftime(c(1.5, 2), units = "hours"), clock = as.POSIXlt("2024-03-01 08:30:00", "UTC"),
  unnamed = list(1, list("a")), partly = list(a = 1, 2, a = 3), filtered = runs[c(3, 1), 1:2],
  row_names = data.frame(y = 1:2, row.names = c("low", "high")), no_rows = runs[0, 1:2],
  nested = inner, formula = y ~ a + log(b), environment = holder, s4 = new("Gauge", level = 3),
  functions = list(factory(1, stop("never run"), 2), compiled, mean, sum, `if`, stats::sd,
                   as.environment("package:stats"), .BaseNamespaceEnv),
  last = "intact"
)
suppressWarnings(saveRDS(things, "things.rds"))

y <- c(0.5, 1.5); model <- compiled
save(runs, y, model, file = "workspace.RData")
save(y, model, file = "outputs.RData", ascii = TRUE, compress = TRUE)
many <- list2env(setNames(as.list(1:1500), paste0("v", 1:1500)))
save(list = ls(many), envir = many, file = "many.RData", compress = "xz")
