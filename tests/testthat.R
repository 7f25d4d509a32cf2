library(testthat)
library(complnorm)

test_check("complnorm")
