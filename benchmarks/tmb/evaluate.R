# Rscript evaluate.R LIBRARY PROBLEM OUTPUT: tapes the template in each way that the problem lists,
# and writes one line for each: its CPU seconds, then the objective and gradient at every point.
arguments <- commandArgs(trailingOnly = TRUE)
dyn.load(TMB::dynlib(arguments[1]))
problem <- dget(arguments[2])
invisible(TMB::config(optimize.instantly = 1, nthreads = 1, DLL = "sardine"))

cpu_seconds <- function(work) sum(system.time(work)[c("user.self", "sys.self")])

tape <- function(variant) {
  model <- TMB::MakeADFun(
    c(problem$data, variant[c("cdf_atomic", "matmul_atomic")]), problem$parameters,
    DLL = "sardine", silent = TRUE
  )
  stopifnot(identical(unique(names(model$par)), names(problem$parameters)))
  if (variant$fused) TMB:::TransformADFunObject(model$env$ADFun, "fuse_and_replay")
  model
}

# One forward and one reverse sweep. Under CppAD, fn() then gr() would sweep forward twice.
evaluate <- function(model, values) {
  c(model$env$f(values, order = 0), model$env$f(values, order = 1, doforward = 0))
}

models <- list()
taping <- sapply(problem$variants, function(variant) {
  cpu_seconds(models[[length(models) + 1]] <<- tape(variant))
})
answers <- sapply(models, function(model) apply(problem$checked, 1, evaluate, model = model))

# Each round visits every variant, so that a busy spell on the machine does not single one out.
timed <- asplit(problem$timed, 1)
time_round <- function(model) cpu_seconds(for (values in timed) evaluate(model, values))
rounds <- replicate(problem$rounds, sapply(models, time_round))
figures <- rbind(taping, apply(rounds, 1, min) / length(timed), answers)
write(sprintf("%.17g", figures), arguments[3], ncolumns = nrow(figures))
