#include "topology/continuum/roots/pencil.h"

#include "base/error.h"
#include "lattice/matrix.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int power_of(const int direction[3], const int *cell) {
    return direction[0] * cell[0] + direction[1] * cell[1] + direction[2] * cell[2];
}

void pencil_plan(pencil *line, const finite_field *field, const int direction[3]) {
    const wn_tight_binding *model = &field->model;
    /* Of the axes that the direction may replace, the steepest leaves the roots moving least. */
    int along = -1;
    for (int axis = 0; axis < 3; axis++)
        if (direction[axis] && (along < 0 || field->dispersion[axis][axis] >
                                                 (1 + 1e-9) * field->dispersion[along][along]))
            along = axis;
    *line = (pencil){.across = {(along + 1) % 3, (along + 2) % 3},
                     .terms = {.n = model->n, .count = model->count}};
    for (int axis = 0; axis < 3; axis++)
        line->direction[axis] = direction[axis] * direction[along];
    for (int i = 0; i < 2; i++)
        line->reach[i] = field->reach[line->across[i]];
    line->shift = 0.7 + 0.41 * power_of(line->direction, (const int[]){1, 3, 9});
    int highest = line->lowest = power_of(line->direction, model->cells[0]);
    for (size_t hopping = 1; hopping < model->count; hopping++) {
        int power = power_of(line->direction, model->cells[hopping]);
        line->lowest = power < line->lowest ? power : line->lowest;
        highest = power > highest ? power : highest;
    }
    line->degree = highest > line->lowest ? highest - line->lowest : 1;
    line->size = line->degree * model->n;
}

wn_status pencil_fill(pencil *line, const finite_field *field, wn_error *error) {
    const wn_tight_binding *model = &field->model;
    SCOPED(wn_tight_binding_free) wn_tight_binding turned = {0};
    TRY(wn_tight_binding_alloc(&turned, 3, model->n, model->count, error));
    for (size_t hopping = 0; hopping < model->count; hopping++) {
        const int *cell = model->cells[hopping];
        int power = power_of(line->direction, cell);
        turned.cells[hopping][0] = power - line->lowest;
        turned.cells[hopping][1] = cell[line->across[0]];
        turned.cells[hopping][2] = cell[line->across[1]];
        wn_complex factor = cexp(I * line->shift * power) / field->unit;
        for (int i = 0; i < model->n * model->n; i++)
            tight_binding_matrix(&turned, hopping)[i] =
                complex_times(factor, tight_binding_matrix(model, hopping)[i]);
    }
    return tight_binding_merge(&line->terms, &turned, error);
}

void pencil_free(pencil *line) {
    wn_tight_binding_free(&line->terms);
}

double pencil_nanoseconds(const pencil *line) {
    double size = line->size, entries = line->terms.n * line->terms.n;
    return 600 + size * size * (20 + 2 * size) + 0.2 * entries * (double)line->terms.count;
}

static int axes_in(const pencil *line) {
    return abs(line->direction[0]) + abs(line->direction[1]) + abs(line->direction[2]);
}

/* Along a direction in which the bands hardly disperse, a Fermi surface is seen edge on, as a thin
 * ring that takes many points. So the merit is the bands' velocity over the cost. */
static double merit_of(const pencil *line, const finite_field *field) {
    double velocity2 = 0;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            velocity2 += field->dispersion[a][b] * line->direction[a] * line->direction[b];
    double area = fmax(line->reach[0], 3) * fmax(line->reach[1], 3);
    return sqrt(fmax(velocity2, 1e-30) / axes_in(line)) / (area * pencil_nanoseconds(line));
}

int pencil_plan_all(pencil lines[DIRECTIONS], const finite_field *field) {
    double merit[DIRECTIONS];
    int count = 0;
    for (int code = DIRECTIONS + 1; code <= 2 * DIRECTIONS; code++) {
        pencil_plan(&lines[count], field, (int[]){code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1});
        merit[count] = merit_of(&lines[count], field);
        count += lines[count].size <= LARGEST_PENCIL;
    }
    for (int place = 0; place < count; place++) {
        int best = place;
        for (int i = place + 1; i < count; i++)
            best = merit[i] > (1 + 1e-9) * merit[best] ? i : best;
        pencil chosen = lines[best];
        lines[best] = lines[place];
        merit[best] = merit[place];
        lines[place] = chosen;
        /* A symmetry of the crystal can map a direction to another of its kind, which would then
         * only repeat its count. */
        for (int i = place + 1; i < count; i++)
            merit[i] /= axes_in(&lines[i]) == axes_in(&chosen) ? 1.5 : 1;
    }
    return count;
}

void pencil_momentum(const pencil *line, const double uv[2], wn_complex w, double k[WN_MAX_DIM]) {
    double theta = line->shift + carg(complex_times(w + 1, conj(w - 1)));
    memset(k, 0, WN_MAX_DIM * sizeof *k);
    for (int axis = 0; axis < 3; axis++)
        k[axis] = theta * line->direction[axis];
    for (int i = 0; i < 2; i++)
        k[line->across[i]] += uv[i];
}
