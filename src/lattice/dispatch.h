/* Choosing among the copies of a kernel: see simd.h. */
#ifndef LATTICE_DISPATCH_H
#define LATTICE_DISPATCH_H

#include "config.h"

#include <winding/flow.h>

/* The address of `name` as compiled for `isa`, which this processor must have. */
#if defined(HAVE_AVX512)
#define KERNEL_FOR(isa, name)                                                                      \
    ((isa) == WN_ISA_AVX512 ? &name##_avx512                                                       \
     : (isa) == WN_ISA_AVX2 ? &name##_avx2                                                         \
                            : &name##_portable)
#elif defined(HAVE_AVX2)
#define KERNEL_FOR(isa, name) ((isa) == WN_ISA_AVX2 ? &name##_avx2 : &name##_portable)
#else
#define KERNEL_FOR(isa, name) ((void)(isa), &name##_portable)
#endif

#define BEST_KERNEL(name) KERNEL_FOR(wn_isa_best(), name)

#endif
