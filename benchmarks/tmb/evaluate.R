# Rscript evaluate.R LIBRARY PROBLEM: tapes the template in each way that the problem lists, and
# prints a line for each: the CPU seconds of taping, then the objective and gradient at every point.
# Then, for each number of a variant that it reads, it prints the CPU seconds of one call.
arguments <- commandArgs(trailingOnly = TRUE)
dyn.load(TMB::dynlib(arguments[1]))
problem <- dget(arguments[2])
invisible(TMB::config(optimize.instantly = 1, nthreads = 1, DLL = "sardine"))

cpu_seconds <- function(work) sum(system.time(work, gcFirst = FALSE)[c("user.self", "sys.self")])

tape <- function(variant) {
  model <- TMB::MakeADFun(
    c(problem$data, variant[c("cdf", "matmul_atomic")]), problem$parameters,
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

answer <- function(numbers) {
  cat("answer", sprintf("%.17g", numbers), "\n")
  flush(stdout())
}

models <- lapply(problem$variants, function(variant) {
  taping <- cpu_seconds(model <- tape(variant))
  answer(c(taping, apply(problem$checked, 1, evaluate, model = model)))
  model
})
timed <- asplit(problem$timed, 1)
requests <- file("stdin", "r")
while (length(request <- readLines(requests, 1))) {
  model <- models[[as.integer(request)]]
  answer(cpu_seconds(for (values in timed) evaluate(model, values)) / length(timed))
}
