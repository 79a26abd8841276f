"""Internal. Expressions become tapes here, and kernels become machine code, which is kept between runs."""
