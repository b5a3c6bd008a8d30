#include "lanes/floats_avx512.h"

#include "region/city/eyes_kernel.h"
#include "region/city/pass_kernel.h"

const sl_kernels sl_kernels_avx512 = {"avx512", place_eyes, run_pass, concede, lower_horizons};
