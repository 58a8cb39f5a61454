# Rscript compile.R FRAMEWORK PROCESSOR: compiles sardine.cpp here and notes the CPU time.
arguments <- commandArgs(trailingOnly = TRUE)
spent <- system.time(TMB::compile(
  "sardine.cpp", flags = paste0("-O3 -DNDEBUG -march=", arguments[2]), safebounds = FALSE,
  openmp = FALSE, framework = arguments[1]
))
cat(sum(spent[c("user.child", "sys.child")]), file = "compile_seconds")
