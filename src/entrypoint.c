/* R looks for this symbol. Calling the crate from here also keeps the linker from dropping it. */

#include <R_ext/Rdynload.h>

#include "guard.h"

void R_init_complnorm_extendr(DllInfo *dll);

/* extendr fills the table for .Call(), so this routine goes in another. */
static const R_ExternalMethodDef externals[] = {
    {"complnorm_resume_jump", (DL_FUNC) &complnorm_resume_jump, 1},
    {NULL, NULL, 0}
};

void R_init_complnorm(DllInfo *dll) {
    R_registerRoutines(dll, NULL, NULL, NULL, externals);
    R_init_complnorm_extendr(dll);
}
