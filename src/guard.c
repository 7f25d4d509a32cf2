/* The half of the guard that needs setjmp, which Rust lacks. See rust/src/bindings/guard.rs. */

#include <setjmp.h>

#include "guard.h"

static void stop_jump(void *landing, Rboolean jumped) {
    if (jumped) longjmp(*(jmp_buf *) landing, 1);
}

/* Returns 1 if `body` returned. If R jumped out of it, returns 0, and `token` holds that jump. */
int complnorm_attempt(SEXP (*body)(void *), void *data, SEXP token) {
    jmp_buf landing;
    if (setjmp(landing)) return 0;
    R_UnwindProtect(body, data, stop_jump, &landing, token);
    return 1;
}

SEXP complnorm_resume_jump(SEXP arguments) {
    R_ContinueUnwind(CADR(arguments));
}
