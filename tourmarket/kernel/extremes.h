/* `a > b ? a : b` and its kin. Compilers turn those into branches, which the searches mispredict. */
#ifndef TOURMARKET_EXTREMES_H
#define TOURMARKET_EXTREMES_H

#if defined(__x86_64__) && !defined(__AVX__)
#define TM_EXTREME(name, type, instruction, test) \
    static inline type name(type a, type b) { __asm__(instruction " %1, %0" : "+x"(a) : "xm"(b)); return a; }
#else
#define TM_EXTREME(name, type, instruction, test) \
    static inline type name(type a, type b) { return a test b ? a : b; }
#endif

TM_EXTREME(tm_larger, double, "maxsd", >)
TM_EXTREME(tm_smaller, double, "minsd", <)
TM_EXTREME(tm_larger_float, float, "maxss", >)
TM_EXTREME(tm_smaller_float, float, "minss", <)

typedef float tm_quad __attribute__((vector_size(16), aligned(4)));
typedef int tm_quad_mask __attribute__((vector_size(16)));

static inline tm_quad tm_pick_quad(tm_quad_mask mask, tm_quad a, tm_quad b)
{
    return (tm_quad)((mask & (tm_quad_mask)a) | (~mask & (tm_quad_mask)b));
}

static inline tm_quad tm_larger_quad(tm_quad a, tm_quad b)
{
#if defined(__x86_64__)
    return __builtin_ia32_maxps(a, b);
#else
    return tm_pick_quad(a > b, a, b);
#endif
}

static inline float tm_if_above(float a, float limit, float then, float otherwise)
{
#if defined(__x86_64__) && !defined(__AVX__)
    __asm__("cmpltss %2, %0\n\tandps %0, %1\n\tandnps %3, %0\n\torps %1, %0"
            : "+&x"(limit), "+&x"(then) : "x"(a), "x"(otherwise));
    return limit;
#else
    return a > limit ? then : otherwise;
#endif
}

#endif
