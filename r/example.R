# Sgen and the logistic LRP of the bundled coho example, in plain R. Run it in this folder: Rscript example.R
source("logistic_diagnostics.R")
source("integrated_lrp.R")
invisible(TMB::compile("integrated_lrp.cpp", flags = "-O1"))
dyn.load(TMB::dynlib("integrated_lrp"))

table <- read.csv("../data/interior-fraser-coho/recruits.csv")
counts <- read.csv("../data/interior-fraser-coho/spawners.csv")
cus <- unique(table$cu)
by_age <- as.matrix(table[c("recruits_age3", "recruits_age4")])
broods <- list(
  cu = match(table$cu, cus), spawners = table$spawners, recruits = table$recruits,
  age_share = by_age / rowSums(by_age), survival = as.matrix(table[c("survival_age3", "survival_age4")])
)
spawners <- tapply(counts$spawners, counts[c("year", "cu")], sum)[, cus]

fit <- integrated_lrp(broods, years = list(aggregate = rowSums(spawners), spawners = spawners))
print(data.frame(cu = cus, sgen = round(fit$estimate$sgen), se = round(fit$se$sgen)))
cat("LRP at p = 0.5:", round(fit$estimate$lrp), "\n")
str(logistic_diagnostics(as.numeric(rownames(spawners)), rowSums(spawners), fit$above == length(cus))$diagnostics)
