# Rscript compile.R FRAMEWORK: compiles sardine.cpp in the working folder and notes the CPU time.
spent <- system.time(TMB::compile(
  "sardine.cpp", flags = "-O3 -march=native -DNDEBUG", safebounds = FALSE, openmp = FALSE,
  framework = commandArgs(trailingOnly = TRUE)[1]
))
cat(sum(spent[c("user.child", "sys.child")]), file = "compile_seconds")
