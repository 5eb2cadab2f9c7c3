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

static inline float tm_if_above(float a, float limit, float then, float otherwise)
{
    typedef float floats __attribute__((vector_size(16)));
    typedef int ints __attribute__((vector_size(16)));
    const ints above = (floats){a} > (floats){limit};
    return ((floats)((above & (ints)(floats){then}) | (~above & (ints)(floats){otherwise})))[0];
}

#endif
