# lme4 and lmerTest on the studies of benchmarks/deterioration.py.
# Usage: Rscript deterioration.R likelihoods|correlated|time STUDIES.csv
suppressMessages(library(lmerTest))
arguments <- commandArgs(trailingOnly = TRUE)
tests <- read.csv(arguments[2])
tests <- transform(tests, y = log(NOx), x = log(odometer_mi), fuel = factor(fuel))
studies <- split(tests, tests$study)
independent <- y ~ fuel * x + (1 | vehicle) + (0 + x | vehicle)
quietly <- function(value) suppressMessages(suppressWarnings(value))

likelihood <- function(study, formula) {
  control <- lme4::lmerControl(optimizer = "bobyqa", calc.derivs = FALSE)
  as.numeric(logLik(quietly(lme4::lmer(formula, study, control = control))))
}

# The same work as ours: both fits, both F tests, and each fuel's band at two mileages.
analyse <- function(study) {
  full <- lmer(independent, study)
  parallel <- lmer(y ~ fuel + x + (1 | vehicle) + (0 + x | vehicle), study)
  at <- expand.grid(fuel = levels(study$fuel), x = log(c(10000, 40000)))
  list(
    contest(full, c(0, 0, 0, 1)),
    contest(parallel, c(0, 1, 0)),
    contest(full, model.matrix(~ fuel * x, at), joint = FALSE, confint = TRUE)
  )
}

values <- switch(arguments[1],
  likelihoods = sapply(studies, likelihood, independent),
  correlated = sapply(studies, likelihood, y ~ fuel * x + (x | vehicle)),
  time = min(replicate(3, system.time(quietly(lapply(studies, analyse)))[["elapsed"]]))
)
cat(sprintf("%.10f", values), sep = "\n")
