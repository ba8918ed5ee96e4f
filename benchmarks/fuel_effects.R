# The steps of "xlemis fuel-effects fit" in R, for benchmarks/fuel_effects.py.
# Usage: Rscript fuel_effects.R RUNS.csv REPEATS leaps|products RESPONSE...
# Prints each response's best time and its reduced model. Loading is not timed.
suppressPackageStartupMessages({
  library(lmerTest)
  library(survival)
  library(leaps)
  library(jsonlite)
})
arguments <- commandArgs(trailingOnly = TRUE)
runs <- read.csv(arguments[1], stringsAsFactors = TRUE)

columns <- c(T50 = "t50_f", T90 = "t90_f", EtOH = "ethanol_vol_pct", RVP = "rvp_psi",
             ARO = "aromatics_vol_pct")
pairs <- matrix(c(1, 1, 3, 3, 2, 2, 1, 2, 1, 3, 1, 5, 2, 3, 2, 4, 2, 5, 3, 4, 3, 5, 4, 5), 2)
symbols <- names(columns)
labels <- c(symbols, ifelse(pairs[1, ] == pairs[2, ], paste0(symbols[pairs[1, ]], "^2"),
                            paste0(symbols[pairs[1, ]], "*", symbols[pairs[2, ]])))
every <- seq_along(labels)
variables <- paste0("x", every)

hierarchical <- function(member) {
  rowSums(member[, -(1:5)] & !(member[, pairs[1, ]] & member[, pairs[2, ]])) == 0
}
candidates <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), length(every))))[-1, ]
candidates <- unname(candidates[hierarchical(candidates), ])

removable <- function(terms) setdiff(terms, pairs[, terms[terms > 5] - 5])
formula_of <- function(left, terms, rest) {
  as.formula(paste(left, "~", paste(c(variables[terms], rest), collapse = "+")))
}

# The 200 best subsets of each size, of which the hierarchical ones are then kept.
search_by_leaps <- function(centred) {
  width <- length(every)
  found <- summary(regsubsets(centred[, every], centred[, width + 1], intercept = FALSE,
                              nvmax = width, nbest = 200, really.big = TRUE), matrix = FALSE)
  keep <- hierarchical(found$which)
  list(member = found$which[keep, ], rss = found$rss[keep])
}

# Every hierarchical subset, from the cross-products.
search_by_products <- function(centred) {
  products <- crossprod(centred)
  last <- ncol(products)
  rss <- apply(candidates, 1, function(member) {
    taken <- c(which(member), last)
    chol.default(products[taken, taken])[length(taken)^2]^2
  })
  list(member = candidates, rss = rss)
}

select_mixed <- function(data, design, search) {
  fit <- function(terms) lmer(formula_of("y", terms, "(1 | vehicle)"), data)
  full <- fit(every)
  coef(summary(full))
  found <- search(apply(cbind(design, data$y), 2, function(x) x - ave(x, data$vehicle)))
  member <- found$member
  absorbed <- nlevels(data$vehicle)
  variance <- min(found$rss) / (nrow(data) - length(every) - absorbed)
  cp <- found$rss / variance - nrow(data) + 2 * (rowSums(member) + absorbed)
  for (row in order(cp)) {
    terms <- unname(which(member[row, ]))
    p_values <- coef(summary(fit(terms)))[variables[removable(terms)], "Pr(>|t|)"]
    if (all(p_values < 0.10)) break
  }
  list(terms = terms, estimates = fixef(full), covariance = as.matrix(vcov(full)))
}

select_censored <- function(data) {
  fit <- function(terms) {
    survreg(formula_of("Surv(y, seen, type = 'left')", terms, c("vehicle", "0")), data,
            dist = "gaussian")
  }
  terms <- every
  current <- full <- fit(terms)
  repeat {
    options <- removable(terms)
    smaller <- lapply(options, function(term) fit(setdiff(terms, term)))
    heights <- sapply(smaller, function(each) each$loglik[2])
    if (pchisq(2 * (current$loglik[2] - max(heights)), 1, lower.tail = FALSE) < 0.10) break
    terms <- setdiff(terms, options[which.max(heights)])
    current <- smaller[[which.max(heights)]]
  }
  vehicles <- nlevels(data$vehicle)
  fixed <- seq_along(coef(full))
  combine <- rbind(c(0 * every, rep(1 / vehicles, vehicles)), diag(1, length(every), max(fixed)))
  list(terms = terms, estimates = drop(combine %*% coef(full)),
       covariance = combine %*% vcov(full)[fixed, fixed] %*% t(combine))
}

check <- function(data, design, measured) {
  plain <- lm(formula_of("y", every, "vehicle"), data[data$seen, ])
  which(abs(rstudent(plain)) > 3.5)
  diag(summary(plain)$cov.unscaled)[variables] * colSums(scale(design, scale = FALSE)^2)
  positive <- data[measured > 0, ]
  cell <- interaction(positive$vehicle, positive$fuel, drop = TRUE)
  for (values in list(measured[measured > 0], log(measured[measured > 0]))) {
    cor(tapply(values, cell, mean), tapply(values, cell, sd), "complete.obs", "spearman")
    errors <- sort(resid(lm(values ~ factor(fuel) + vehicle, positive)))
    cor(errors, qnorm(ppoints(length(errors), 3 / 8)))
  }
}

analyse <- function(response, search) {
  key <- do.call(paste, runs[columns])
  z <- scale(as.matrix(runs[!duplicated(key), columns]))
  fuels <- cbind(z, scale(z[, pairs[1, ]] * z[, pairs[2, ]]))
  dimnames(fuels) <- list(NULL, variables)
  design <- fuels[match(key, unique(key)), ]
  measured <- runs[[response]]
  y <- if (response == "FE") measured else log(pmax(measured, min(measured[measured > 0])))
  censored <- sum(measured == 0) > 5
  data <- data.frame(design, y, seen = measured > 0 | !censored, runs[c("vehicle", "fuel")])
  found <- if (censored) select_censored(data) else select_mixed(data, design, search)
  check(data, design, measured)
  for (rows in list(cbind(1, fuels), sweep(cbind(1, fuels), 2, c(1, fuels[1, ])))) {
    drop(rows %*% found$estimates) + 1.96 * sqrt(rowSums((rows %*% found$covariance) * rows))
  }
  labels[found$terms]
}

search <- list(leaps = search_by_leaps, products = search_by_products)[[arguments[3]]]
results <- list()
for (response in arguments[-(1:3)]) {
  seconds <- numeric()
  for (turn in seq_len(as.integer(arguments[2]))) {
    seconds[turn] <- system.time(terms <- analyse(response, search))[["elapsed"]]
  }
  results[[response]] <- list(seconds = unbox(min(seconds)), terms = terms)
}
cat(toJSON(results, digits = 6))
