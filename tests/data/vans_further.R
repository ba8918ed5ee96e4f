# Writes vans_further.json: R's answers on the simulated vans_*.csv beyond those in each one's own
# JSON file. Run it in this folder.
suppressMessages(library(lmerTest))
control <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-10))

answers <- function(name) {
  tests <- subset(read.csv(paste0("vans_", name, ".csv"), skip = 1), odometer_mi >= 3000)
  span <- ave(tests$odometer_mi, tests$vehicle, FUN = function(miles) diff(range(miles)))
  tests <- transform(tests[span >= 4000, ], y = log(nox), x = log(odometer_mi), fuel = factor(fuel))
  fuels <- levels(tests$fuel)
  row <- function(fuel, miles) {
    model.matrix(~ fuel * x, data.frame(fuel = factor(fuel, fuels), x = log(miles)))
  }
  limits <- function(fit, contrast) {
    found <- contest(fit, contrast, joint = FALSE, confint = TRUE)
    exp(unlist(found[c("Estimate", "lower", "upper")], use.names = FALSE))
  }
  fit <- lmer(y ~ fuel * x + (1 | vehicle) + (0 + x | vehicle), tests, control = control)
  correlated <- lmer(y ~ fuel * x + (x | vehicle), tests, control = control)
  variances <- as.data.frame(VarCorr(fit))$vcov
  mean_rate <- function(miles) {
    variance <- variances[1] + variances[2] * log(miles)^2 + variances[3]
    as.vector(exp(row("CNG", miles) %*% fixef(fit) + variance / 2))
  }
  parallel <- lmer(y ~ fuel + x + (1 | vehicle) + (0 + x | vehicle), tests, control = control)
  plain <- lm(y ~ fuel * x, tests)
  at <- data.frame(fuel = "CNG", x = log(20000))
  slope <- anova(correlated)["fuel:x", ]
  list(
    ratio_cng_to_rfg_at_20000 = limits(fit, row("CNG", 20000) - row("RFG", 20000)),
    constant_ratio_cng_to_rfg = limits(parallel, -(names(fixef(parallel)) == "fuelRFG")),
    regression_cng_at_20000 = as.vector(exp(predict(plain, at, interval = "confidence"))),
    cng_kg_5000_to_40000 = integrate(mean_rate, 5000, 40000, rel.tol = 1e-10)$value / 1000,
    correlated = list(
      reml_log_likelihood = as.numeric(logLik(correlated)),
      correlation = attr(VarCorr(correlated)$vehicle, "correlation")[1, 2],
      f = slope[["F value"]],
      df_den = slope[["DenDF"]],
      cng_at_20000 = limits(correlated, row("CNG", 20000))
    )
  )
}

names <- c("different_slopes", "little_vehicle_variance", "parallel", "three_fuels")
found <- sapply(names, answers, simplify = FALSE)
jsonlite::write_json(found, "vans_further.json", auto_unbox = TRUE, digits = 8, pretty = TRUE)
