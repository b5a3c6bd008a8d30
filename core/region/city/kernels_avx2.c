#include "lanes/floats_avx2.h"

#include "region/city/eyes_kernel.h"
#include "region/city/pass_kernel.h"

const sl_kernels sl_kernels_avx2 = {"avx2", place_eyes, run_pass, concede, lower_horizons};
