/// Orders the triangles of one sprite for an eye, splitting those that have no order.
#ifndef SIGHTLINE_BSP_H
#define SIGHTLINE_BSP_H

#include <sightline/base.h>

/// A binary space partition. One thread at a time may use it.
typedef struct sl_bsp sl_bsp;

/// A triangle, or a convex part of one that is wound the same way.
typedef struct sl_bsp_piece {
    const sl_vec3 *corners;
    uint32_t corner_count;
    uint32_t triangle;
} sl_bsp_piece;

/// Copies triangles, of three corners each, which may cross or lie in one plane. Points count as in
/// a plane if they are within 10^-9 of the largest coordinate, and thinner triangles are left out.
/// Fails on a corner that is not finite or is over 10^11 m away, and with `SL_ERROR_LIMIT` if the
/// triangles need more than 64 cuts each, and 2^20 besides.
SL_API sl_status sl_bsp_create(const sl_vec3 *corners, size_t triangle_count, sl_bsp **bsp,
                               sl_error *error);
SL_API void sl_bsp_destroy(sl_bsp *bsp);

/// Every piece, from front to back. Those in one plane come in the order of their triangles. They
/// last until the next call.
SL_API const sl_bsp_piece *sl_bsp_order(sl_bsp *bsp, sl_vec3 eye, size_t *count);

#endif
