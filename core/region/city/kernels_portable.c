#include "lanes/floats_portable.h"

#include "region/city/eyes_kernel.h"
#include "region/city/pass_kernel.h"

const sl_kernels sl_kernels_portable = {"portable", place_eyes, run_pass, concede, lower_horizons};
