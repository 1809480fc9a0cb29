/* The arithmetic of the macros for a static arena, and not for use. The library does not size its
 * arena by it; the tests check that it is never less. x, y and v are padded nodes, p those in a
 * cell, d velocity axes, r and l a draft's ranks. */
#ifndef LOMAC_BOUNDS_H
#define LOMAC_BOUNDS_H

/* clang-format off */
#define LOMAC_PAD_(n) (((size_t)(n) + 7) / 8 * 8)
#define LOMAC_ROWS_(cells, degree) LOMAC_PAD_((cells) * ((degree) + 1))
#define LOMAC_MAX_(a, b) ((a) > (b) ? (a) : (b))
#define LOMAC_LINES_(ny, degree) LOMAC_MAX_(LOMAC_ROWS_(ny, degree), 1)
#define LOMAC_CORE_(d, l) (LOMAC_PAD_(l) * (l) * ((d) > 2 ? (l) : 1))
#define LOMAC_BYTES_(x, v, p, r) \
    (3968 + 8 * ((2 * (r) + 13) * (x) + (2 * (r) + 5) * (v) + 34 * (p) * (p) + 64 + \
                 LOMAC_MAX_(((r) - 1) * ((x) + (v)) + LOMAC_WORK_(x, v, p, r), \
                            LOMAC_WITH_SPLIT * LOMAC_SHIFT_WORK_(x, v, p, r))))
#define LOMAC_SHIFT_WORK_(x, v, p, r) \
    ((r) * ((x) + (v)) + (2 * (r) - 1) * LOMAC_MAX_(x, v) + (4 * (p) - 1) * (r) * ((r) - 1) + \
     LOMAC_SHIFTS_(x, v, p))
#define LOMAC_SHIFTS_(x, v, p) \
    (LOMAC_MAX_((4 * (p) + 13) * (x), 5 * (x) + (4 * (p) + 2) * (v)) + (36 * (p) * (p) + 130) * (p))
#define LOMAC_SHIFT_EXTRA_(v, p, r) (2 * (r) * (r) + (4 * (v) + 24 * (p) * (p) + 150) * (p) + 512)
#define LOMAC_SHIFT_GRID_(x, v) (100 * (x) + 210 * (v))
#define LOMAC_WORK_(x, v, p, r) \
    ((2 * (r) + 14) * (x) + (2 * (r) - 1) * (v) + 24 + (r) + LOMAC_MAX_( \
        LOMAC_MAX_(x, v) * (2 * (r) - 3) + \
            LOMAC_MAX_(7 * ((r) - 1) * ((r) - 3), 2 * (x) + 5 * (r) * ((r) - 3)), \
        LOMAC_MAX_((2 * (p) + 16) * (v) + 3 * (r), 9 * (r) * ((r) + 1))))
#define LOMAC_ND_BYTES_(x, y, v, d, r, l) \
    (32768 + 8 * ((3 * (r) + 24) * (x) * (y) + (3 * (l) + 4) * (d) * (v) + \
                  ((y) > 1 ? 3 * ((x) * ((x) + 8) + (y) * ((y) + 8)) : 0) + \
                  LOMAC_WITH_SPLIT * LOMAC_SHIFTS_((x) * (y), v, 5) + \
                  3 * (r) * LOMAC_CORE_(d, (l) - 1) + LOMAC_ND_WORK_(x, y, v, d, r, l)))
#define LOMAC_ND_WORK_(x, y, v, d, r, l) \
    ((3 * (r) + 39) * (x) * (y) + (3 * (l) * (d) + 3 * (l) + 16) * (v) + 22 * (r) * (r) + \
     (r) * LOMAC_CORE_(d, l) + ((r) - 1) * LOMAC_CORE_(d, (l) - 1) + \
     4 * LOMAC_MAX_(LOMAC_CORE_(d, l), 2048) + 16 * (d) * LOMAC_CORE_(2, l) + 1024)
#define LOMAC_EXTRA_(x, r) (16 * (x) + 16 * (r) * (r))
#define LOMAC_GRID_BYTES_(x, v, d) \
    (8 * ((d) > 1 ? 4 * (x) + 1 : 5 * (x) + 16) * (v) * ((d) > 1 ? (v) : 1) * ((d) > 2 ? (v) : 1) + \
     8 * (32 * (x) + 4096 + LOMAC_WITH_SPLIT * (LOMAC_SHIFT_GRID_(x, v) + 116 * (v))))
/* clang-format on */

#endif
