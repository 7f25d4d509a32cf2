/* R looks for this symbol. Calling the crate from here also keeps the linker from dropping it. */

void R_init_complnorm_extendr(void *dll);

void R_init_complnorm(void *dll) {
    R_init_complnorm_extendr(dll);
}
