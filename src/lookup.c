/* This is in C because R 4.5 changed how a variable is looked up, and only C sees R's version. */

#include <Rinternals.h>
#include <Rversion.h>

/* Gives the name itself where nothing has that name. */
static SEXP visible(SEXP name, SEXP env) {
#if R_VERSION >= R_Version(4, 5, 0)
    return R_getVarEx(name, env, TRUE, name);
#else
    SEXP value = Rf_findVar(name, env);
    if (value == R_UnboundValue) return name;
    return TYPEOF(value) == PROMSXP ? Rf_eval(value, env) : value;
#endif
}

/* Whether `env` sees each value of a pairlist under its tag, and nothing under the tag of a NULL. */
int complnorm_sees_all(SEXP env, SEXP expected) {
    if (TYPEOF(env) != ENVSXP || TYPEOF(expected) != LISTSXP) return 0;
    for (; expected != R_NilValue; expected = CDR(expected)) {
        SEXP name = TAG(expected), value = CAR(expected);
        if (visible(name, env) != (value == R_NilValue ? name : value)) return 0;
    }
    return 1;
}
