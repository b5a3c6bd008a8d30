#include "lanes/words_avx512.h"

#include "view/kernels/boxes_kernel.h"
#include "view/kernels/draw_kernel.h"
#include "view/kernels/faces_kernel.h"
#include "view/kernels/test_kernel.h"

const sl_view_kernels sl_view_kernels_avx512 = {"avx512",    project_boxes, project_faces,
                                                sees_patch,  sees_figure,   mark_figure,
                                                draw_figure, find_patch};
