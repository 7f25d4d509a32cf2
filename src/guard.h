#include <Rinternals.h>

int complnorm_attempt(SEXP (*body)(void *), void *data, SEXP token);
SEXP complnorm_resume_jump(SEXP arguments);
