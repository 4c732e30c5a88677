#include "lattice/engine.h"

#include "config.h"

#include "base/error.h"
#include "lattice/sites.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

/* Stands in the cache line before a register. */
typedef struct {
    void *block;
    size_t mapped; /* bytes, or 0 if the block is from malloc */
} register_header;

static char *align_up(char *pointer, size_t alignment) {
    return pointer + (alignment - (uintptr_t)pointer % alignment) % alignment;
}

double *engine_register_alloc(size_t doubles) {
    if (doubles > SIZE_MAX / 2 / sizeof(double))
        return NULL;
    size_t bytes = doubles * sizeof(double) + CACHE_LINE;
    register_header header = {0};
    char *start;
    if (bytes < HUGE_PAGE) {
        header.block = calloc(1, bytes + CACHE_LINE);
        if (!header.block)
            return NULL;
        start = align_up(header.block, CACHE_LINE);
    } else {
        header.mapped = bytes + HUGE_PAGE;
        header.block =
            mmap(NULL, header.mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (header.block == MAP_FAILED)
            return NULL;
        start = align_up(header.block, HUGE_PAGE);
#ifdef MADV_HUGEPAGE
        madvise(start, bytes, MADV_HUGEPAGE); /* only a hint */
#endif
    }
    memcpy(start, &header, sizeof header);
    return (double *)(start + CACHE_LINE);
}

void engine_register_free(double *data) {
    if (!data)
        return;
    register_header header;
    memcpy(&header, (char *)data - CACHE_LINE, sizeof header);
    if (header.mapped)
        munmap(header.block, header.mapped);
    else
        free(header.block);
}

wn_isa wn_isa_best(void) {
#ifdef HAVE_AVX512
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        return WN_ISA_AVX512;
#endif
#ifdef HAVE_AVX2
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return WN_ISA_AVX2;
#endif
    return WN_ISA_PORTABLE;
}

const char *wn_isa_name(wn_isa isa) {
    switch (isa == WN_ISA_AUTO ? wn_isa_best() : isa) {
    case WN_ISA_AVX512:
        return "avx512";
    case WN_ISA_AVX2:
        return "avx2";
    default:
        return "portable";
    }
}

wn_status engine_create(engine **created, const engine_setup *setup, wn_isa isa, wn_error *error) {
    static engine_constructor *const CONSTRUCTORS[][2] = {
        [WN_ISA_PORTABLE] = {general_engine_portable, su2_engine_portable},
#ifdef HAVE_AVX2
        [WN_ISA_AVX2] = {general_engine_avx2, su2_engine_avx2},
#endif
#ifdef HAVE_AVX512
        [WN_ISA_AVX512] = {general_engine_avx512, su2_engine_avx512},
#endif
    };
    const wn_lattice *lattice = &setup->lattice;
    bool quaternions = setup->n == 2 && setup->special && lattice->dim == 3 && !lattice->open[0] &&
                       !lattice->open[1] && !lattice->open[2];
    return CONSTRUCTORS[isa][quaternions](created, setup, error);
}

typedef struct {
    const engine *engine;
    double *data;
    const wn_field *field;
} copy;

static void put_piece(const void *argument, size_t first, size_t end, tally *found) {
    (void)found;
    const copy *work = argument;
    const wn_complex *matrices = work->field->data + first * work->field->n * work->field->n;
    work->engine->ops->put(work->engine, work->data, first, end - first, matrices);
}

static void get_piece(const void *argument, size_t first, size_t end, tally *found) {
    (void)found;
    const copy *work = argument;
    wn_complex *matrices = work->field->data + first * work->field->n * work->field->n;
    work->engine->ops->get(work->engine, work->data, first, end - first, matrices);
}

wn_status engine_put_field(const engine *self, double *to, const wn_field *field, wn_error *error) {
    copy work = {self, to, field};
    return sweep(wn_lattice_sites(&field->lattice), 2.0 * field->n * field->n, put_piece, &work,
                 NULL, self->setup.team, error);
}

wn_status engine_get_field(const engine *self, const double *from, wn_field *field,
                           wn_error *error) {
    TRY(wn_field_alloc(field, &self->setup.lattice, self->setup.n, error));
    copy work = {self, (double *)from, field};
    return sites_fill(field, 2.0 * field->n * field->n, get_piece, &work, self->setup.team, error);
}
