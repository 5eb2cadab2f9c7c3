/* Vector loops over tours kept as flat arrays. One source, lanes_body.h, is compiled for each instruction
   set, and the widest that the CPU has is chosen at run time. All give the same results, bit for bit. */
#ifndef TOURMARKET_LANES_H
#define TOURMARKET_LANES_H

#include <limits.h>

#include "plan/geometry.h"
#include "plan/query.h"

#define TM_POSITION_BITS 21

static const int tm_counting[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

#define TM_PASTE(a, b) a##_##b
#define TM_NAME(a, b) TM_PASTE(a, b)
#define OWN(name) TM_NAME(name, SET)
#define SHARED static inline __attribute__((always_inline)) TARGET
/* Not by memcpy: GCC splits that into halves for AVX2, which stalls the loads that follow. */
#define CELLS(pointer) (*(const FLOATS *)(pointer))
#define STORE(pointer, value) (*(FLOATS *)(pointer) = (value))
#define ZERO ((FLOATS){0})
#define ALL(value) ((value) - ZERO)
#define NONE ALL(__builtin_inff())
#define LANE ((INTS)CELLS(tm_counting))
#define GAPS(left) ((left) < WIDTH - 1 ? (left) : WIDTH - 1)
#define BARE_SIEVES(name, source) \
    static TARGET void OWN(name)(Strip **s, int n, Query *q) { OWN(sift_bare)(s, n, q, 0, source); } \
    static TARGET void OWN(clocked_##name)(Strip **s, int n, Query *q) { OWN(sift_bare)(s, n, q, 1, source); }
#define MOVES(name, count) \
    static TARGET void OWN(copy_##name)(Strip *t, const Strip *s, int columns) { OWN(copy)(t, s, count); } \
    static TARGET void OWN(shift_##name)(Strip *s, int from, int to, int columns) { OWN(shift)(s, from, to, count); }

/* Each set defines the same operations. LARGER and SMALLER give their second operand for a NaN. QUARTER loads every
   fourth lane's cell; WEAVE and JOIN act within groups of four lanes. */

#define SET portable
#define TARGET
#define WIDTH 4
typedef float portable_floats __attribute__((vector_size(16), aligned(4)));
typedef int portable_ints __attribute__((vector_size(16), aligned(4)));
#define FLOATS portable_floats
#define INTS portable_ints
#define MASK INTS
#define LESS(a, b) ((a) < (b))
#define AT_MOST(a, b) ((a) <= (b))
#define BELOW(a, b) ((a) < (b))
#define PICK_INTS(m, a, b) tm_pick_portable(m, a, b)
#define PICK(m, a, b) ((FLOATS)PICK_INTS(m, (INTS)(a), (INTS)(b)))
#define LARGER(a, b) tm_larger_portable(a, b)
#define ROOT(a) ({ const FLOATS v = (a); (FLOATS){__builtin_sqrtf(v[0]), __builtin_sqrtf(v[1]), __builtin_sqrtf(v[2]), __builtin_sqrtf(v[3])}; })
#define TRUNCATE(a) __builtin_convertvector(__builtin_convertvector(a, INTS), FLOATS)
#define NEXT(a) ({ const FLOATS v = (a); (FLOATS){v[1], v[2], v[3], v[3]}; })
#define SMALLER(a, b) tm_smaller_portable(a, b)
#define IS_ZERO(a) ((a) == 0)
#define FOLLOWING(m) ((INTS){0, m[0], m[1], m[2]})
#define ANY(m) ({ const INTS set = (m); set[0] | set[1] | set[2] | set[3]; })
#define QUARTER(row, columns, i) CELLS(row + columns[i])
#define WEAVE_LOW(a, b) ((FLOATS){a[0], b[0], a[1], b[1]})
#define WEAVE_HIGH(a, b) ((FLOATS){a[2], b[2], a[3], b[3]})
#define JOIN_LOW(a, b) ((FLOATS){a[0], a[1], b[0], b[1]})
#define JOIN_HIGH(a, b) ((FLOATS){a[2], a[3], b[2], b[3]})
#define LEAST(type, a) ({ type low = a[0] < a[1] ? a[0] : a[1], high = a[2] < a[3] ? a[2] : a[3]; low < high ? low : high; })
#define LEAST_FLOAT(a) LEAST(float, a)
#define LEAST_INT(a) LEAST(int, a)
SHARED INTS tm_pick_portable(INTS mask, INTS a, INTS b) { return (mask & a) | (~mask & b); }
SHARED FLOATS tm_larger_portable(FLOATS a, FLOATS b) { return PICK(a > b, a, b); }
SHARED FLOATS tm_smaller_portable(FLOATS a, FLOATS b) { return PICK(a < b, a, b); }
#include "plan/lanes_body.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define CELL(row, column) _mm_loadu_ps((row) + (unsigned)(column))

#define SET avx2
#define TARGET __attribute__((target("avx2")))
#define WIDTH 8
typedef float avx2_floats __attribute__((vector_size(32), aligned(4)));
typedef int avx2_ints __attribute__((vector_size(32), aligned(4)));
#define FLOATS avx2_floats
#define INTS avx2_ints
#define MASK INTS
#define LESS(a, b) ((a) < (b))
#define AT_MOST(a, b) ((a) <= (b))
#define BELOW(a, b) ((a) < (b))
#define PICK(m, a, b) _mm256_blendv_ps(b, a, (__m256)(m))
#define PICK_INTS(m, a, b) ((INTS)PICK(m, (__m256)(a), (__m256)(b)))
#define LARGER(a, b) _mm256_max_ps(a, b)
#define ROOT(a) _mm256_sqrt_ps(a)
#define TRUNCATE(a) _mm256_round_ps(a, _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC)
#define NEXT(a) _mm256_permutevar8x32_ps(a, _mm256_setr_epi32(1, 2, 3, 4, 5, 6, 7, 7))
#define SMALLER(a, b) _mm256_min_ps(a, b)
#define IS_ZERO(a) ((a) == 0)
#define FOLLOWING(m) ((INTS)_mm256_permutevar8x32_epi32((__m256i)(m), _mm256_setr_epi32(0, 0, 1, 2, 3, 4, 5, 6)))
#define ANY(m) _mm256_movemask_ps((__m256)(m))
#define QUARTER(row, columns, i) _mm256_insertf128_ps(_mm256_castps128_ps256(CELL(row, columns[i])), CELL(row, columns[i + 4]), 1)
#define WEAVE_LOW(a, b) _mm256_unpacklo_ps(a, b)
#define WEAVE_HIGH(a, b) _mm256_unpackhi_ps(a, b)
#define JOIN_LOW(a, b) _mm256_shuffle_ps(a, b, 0x44)
#define JOIN_HIGH(a, b) _mm256_shuffle_ps(a, b, 0xEE)
#define LEAST_FLOAT(a) ({ __m128 half = _mm_min_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1)); LEAST(float, half); })
#define LEAST_INT(a) ({ __v4si half = (__v4si)_mm_min_epi32(_mm256_castsi256_si128((__m256i)a), _mm256_extracti128_si256((__m256i)a, 1)); LEAST(int, half); })
#include "plan/lanes_body.h"

#define SET avx512
#define TARGET __attribute__((target("avx512f")))
#define WIDTH 16
typedef float avx512_floats __attribute__((vector_size(64), aligned(4)));
typedef int avx512_ints __attribute__((vector_size(64), aligned(4)));
#define FLOATS avx512_floats
#define INTS avx512_ints
#define MASK __mmask16
#define LESS(a, b) _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ)
#define AT_MOST(a, b) _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ)
#define BELOW(a, b) _mm512_cmplt_epi32_mask((__m512i)(a), (__m512i)(b))
#define PICK(m, a, b) _mm512_mask_blend_ps(m, b, a)
#define PICK_INTS(m, a, b) ((INTS)_mm512_mask_blend_epi32(m, (__m512i)(b), (__m512i)(a)))
#define LARGER(a, b) _mm512_max_ps(a, b)
#define ROOT(a) _mm512_sqrt_ps(a)
#define TRUNCATE(a) _mm512_roundscale_ps(a, _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC)
#define NEXT(a) ((FLOATS)_mm512_alignr_epi32((__m512i)(a), (__m512i)(a), 1))
#define SMALLER(a, b) _mm512_min_ps(a, b)
#define IS_ZERO(a) _mm512_testn_epi32_mask((__m512i)(a), (__m512i)(a))
#define FOLLOWING(m) ((m) << 1)
#define ANY(m) ((__mmask16)(m) != 0)
#define QUARTER(row, columns, i) _mm512_insertf32x4(_mm512_insertf32x4(_mm512_insertf32x4( \
    _mm512_castps128_ps512(CELL(row, columns[i])), CELL(row, columns[i + 4]), 1), CELL(row, columns[i + 8]), 2), CELL(row, columns[i + 12]), 3)
#define WEAVE_LOW(a, b) _mm512_unpacklo_ps(a, b)
#define WEAVE_HIGH(a, b) _mm512_unpackhi_ps(a, b)
#define JOIN_LOW(a, b) _mm512_shuffle_ps(a, b, 0x44)
#define JOIN_HIGH(a, b) _mm512_shuffle_ps(a, b, 0xEE)
#define LEAST_FLOAT(a) _mm512_reduce_min_ps(a)
#define LEAST_INT(a) _mm512_reduce_min_epi32((__m512i)(a))
#include "plan/lanes_body.h"
#endif

/* The widest loops that the CPU runs, of at most `widest` lanes. */
static inline Lanes tm_choose_lanes(int widest, int source, int clocked, int bare, int columns)
{
#if defined(__x86_64__)
    if (widest >= 16 && __builtin_cpu_supports("avx512f"))
        return lanes_avx512(source, clocked, bare, columns);
    if (widest >= 8 && __builtin_cpu_supports("avx2"))
        return lanes_avx2(source, clocked, bare, columns);
#endif
    return lanes_portable(source, clocked, bare, columns);
}

#endif
