#include <math.h>

#include "lp/lp.h"
#include "lp/lu.h"

enum { COLUMNS_SEARCHED = 4, NONE = -1 };
#define THRESHOLD 0.1 /* a pivot is at least this share of the largest cell in its column */
#define LEAST_PIVOT 1e-8

/* A line of the part that is not yet eliminated. It moves to the pool's end when it must grow. */
typedef struct {
    int start, count, room;
} Span;

typedef struct Elimination {
    int candidates, steps, least_count;
    int *variable, *step; /* of each candidate column */
    Span *column, *row;   /* a row's cells name its columns, and hold no values */
    Cell *pool;
    int used, room;
    int *first, *next, *previous; /* the columns, listed by their counts */
    int *singletons, waiting;     /* rows that have come down to one cell */
    int *place;                   /* of each row in the column being updated, or NONE */
    int64_t cells;                /* touched, and not yet counted as work */
} Elimination;

static void append(Elimination *e, Span *span, int index, double value) {
    if (span->count == span->room) {
        span->room = 2 * span->room + 4;
        if (e->used + span->room > e->room)
            e->pool = resized(e->pool, e->room = 2 * e->used + span->room, sizeof(Cell));
        memcpy(e->pool + e->used, e->pool + span->start, span->count * sizeof(Cell));
        span->start = e->used;
        e->used += span->room;
    }
    e->pool[span->start + span->count++] = (Cell){index, .value = value};
}

static double take_out(Elimination *e, Span *span, int index) {
    Cell *cells = e->pool + span->start;
    int at = 0;
    while (cells[at].index != index) at++;
    double value = cells[at].value;
    cells[at] = cells[--span->count];
    e->cells += at + 4;
    return value;
}

static void list_column(Elimination *e, int column) {
    int count = e->column[column].count;
    e->next[column] = e->first[count], e->previous[column] = NONE;
    if (e->first[count] != NONE) e->previous[e->first[count]] = column;
    e->first[count] = column;
    if (count && count < e->least_count) e->least_count = count;
}

static void unlist_column(Elimination *e, int column) {
    int next = e->next[column], previous = e->previous[column];
    if (next != NONE) e->previous[next] = previous;
    *(previous == NONE ? &e->first[e->column[column].count] : &e->next[previous]) = next;
}

static int *filled_with_none(int count) {
    return memset(resized(NULL, count, sizeof(int)), NONE, count * sizeof(int));
}

static bool is_candidate(const Programme *p, const uint8_t *basis, const word *rows, int variable) {
    if (basis[variable] != BASIC) return false;
    return variable < p->columns || bit_test(rows, variable - p->columns);
}

void lu_begin(Context *context, Lu *lu, const Programme *p, const uint8_t *basis,
              const word *rows) {
    lu_abandon(lu);
    int count = 0, entries = 0, row_words = words_for(p->rows);
    lu->size = bits_count(rows, row_words);
    for (int variable = 0; variable < p->columns + p->rows; variable++) {
        if (!is_candidate(p, basis, rows, variable)) continue;
        count++;
        entries += variable < p->columns ? line_length(&p->by_column, variable) : 1;
    }
    Elimination *e = lu->elimination = zeroed(1, sizeof(Elimination));
    *e = (Elimination){
        .least_count = 1,
        .variable = zeroed(count, sizeof(int)),
        .step = filled_with_none(count),
        .column = zeroed(count, sizeof(Span)),
        .row = zeroed(p->rows, sizeof(Span)),
        .pool = resized(NULL, 3 * entries, sizeof(Cell)),
        .room = 3 * entries,
        .first = filled_with_none(lu->size + 2),
        .next = zeroed(count, sizeof(int)),
        .previous = zeroed(count, sizeof(int)),
        .singletons = zeroed(lu->size, sizeof(int)),
        .place = filled_with_none(p->rows),
    };
    for (int variable = 0; variable < p->columns + p->rows; variable++) {
        if (!is_candidate(p, basis, rows, variable)) continue;
        int start = e->used;
        if (variable >= p->columns) e->pool[e->used++] = (Cell){variable - p->columns, .value = 1};
        if (variable < p->columns)
            EACH_ENTRY(at, p->by_column, variable) {
                int row = p->by_column.index[at];
                if (!bit_test(rows, row)) continue;
                e->pool[e->used++] =
                    (Cell){row, .value = scaled_entry(p, row, variable, p->by_column.value[at])};
            }
        e->variable[e->candidates] = variable;
        e->column[e->candidates] = (Span){start, e->used - start, e->used - start};
        list_column(e, e->candidates++);
    }
    for (int row = 0; row < p->rows; row++) lu->step_of_row[row] = LEFT_OUT;
    entries = e->used;
    for (int at = 0; at < entries; at++) e->row[e->pool[at].index].room++;
    EACH_BIT(row, row_words, rows[w]) {
        lu->step_of_row[row] = NONE;
        e->row[row].start = e->used;
        e->used += e->row[row].room;
        if (e->row[row].room == 1) e->singletons[e->waiting++] = row;
    }
    for (int column = 0; column < count; column++)
        for (int i = 0; i < e->column[column].count; i++)
            append(e, &e->row[e->pool[e->column[column].start + i].index], column, 0);
    Lines *lines[] = {&lu->lower_columns, &lu->upper_rows, &lu->updates};
    for (int i = 0; i < 3; i++) lines[i]->lines = lines[i]->used = 0;
    lu->dense_count = 0;
    context->statistics->count[FACTORISATIONS]++;
    context->work +=
        ENTRY_WORK * (8 * (int64_t)entries + 8 * lu->size + 2 * p->rows + 2 * p->columns);
}

void lu_abandon(Lu *lu) {
    Elimination *e = lu->elimination;
    if (!e) return;
    FREE_ALL(e->variable, e->step, e->column, e->row, e->pool, e->first, e->next, e->previous,
             e->singletons, e->place, e);
    lu->elimination = NULL;
}

typedef struct {
    int row, column;
    int64_t fill;
} Pivot;

static void consider_column(Elimination *e, int column, Pivot *best) {
    const Cell *cells = e->pool + e->column[column].start;
    int count = e->column[column].count;
    double largest = 0;
    for (int i = 0; i < count; i++)
        if (fabs(cells[i].value) > largest) largest = fabs(cells[i].value);
    for (int i = 0; i < count && largest > LEAST_PIVOT; i++) {
        int64_t fill = (int64_t)(count - 1) * (e->row[cells[i].index].count - 1);
        if (fill < best->fill && fabs(cells[i].value) >= THRESHOLD * largest)
            *best = (Pivot){cells[i].index, column, fill};
    }
    e->cells += 2 * count + 4;
}

static Pivot choose_pivot(Elimination *e, int size) {
    Pivot best = {NONE, NONE, INT64_MAX};
    while (e->least_count <= size && e->first[e->least_count] == NONE) e->least_count++;
    while (e->least_count > 1 && e->waiting && best.fill > 0) {
        Span row = e->row[e->singletons[--e->waiting]];
        if (row.count == 1) consider_column(e, e->pool[row.start].index, &best);
    }
    for (int count = e->least_count, seen = 0; count <= size && seen < e->candidates - e->steps;
         count++)
        for (int column = e->first[count]; column != NONE; column = e->next[column]) {
            if (best.fill == 0 || (seen++ >= COLUMNS_SEARCHED && best.row != NONE)) return best;
            consider_column(e, column, &best);
        }
    return best;
}

/* Subtracts `factor` times the newest column of L from a column. */
static void update_column(Elimination *e, const Lines *lower, int column, double factor) {
    Span *span = &e->column[column];
    int count = span->count;
    for (int i = 0; i < count; i++) e->place[e->pool[span->start + i].index] = i;
    EACH_CELL(cell, *lower, lower->lines - 1) {
        if (e->place[cell->index] != NONE) {
            e->pool[span->start + e->place[cell->index]].value -= factor * cell->value;
        } else {
            append(e, span, cell->index, -factor * cell->value);
            append(e, &e->row[cell->index], column, 0);
        }
    }
    for (int i = 0; i < count; i++) e->place[e->pool[span->start + i].index] = NONE;
    e->cells += 3 * span->count;
}

static void end_step(Lu *lu, int row, int variable, double pivot) {
    int step = lu->elimination->steps++;
    lu->row[step] = row, lu->step_of_row[row] = step;
    lu->variable[step] = variable;
    lu->inverse_pivot[step] = 1 / pivot;
    lines_end_line(&lu->upper_rows);
}

static void eliminate(Lu *lu, Pivot pivot) {
    Elimination *e = lu->elimination;
    Span *column = &e->column[pivot.column], *row = &e->row[pivot.row];
    unlist_column(e, pivot.column);
    double value = take_out(e, column, pivot.row);
    for (int i = 0; i < column->count; i++) {
        Cell cell = e->pool[column->start + i];
        lines_add(&lu->lower_columns, cell.index, cell.value / value);
        take_out(e, &e->row[cell.index], pivot.column);
        if (e->row[cell.index].count == 1 && e->waiting < lu->size)
            e->singletons[e->waiting++] = cell.index;
    }
    lines_end_line(&lu->lower_columns);
    for (int i = 0; i < row->count; i++) {
        int other = e->pool[row->start + i].index;
        if (other == pivot.column) continue;
        unlist_column(e, other);
        double factor = take_out(e, &e->column[other], pivot.row);
        if (factor != 0) lines_add(&lu->upper_rows, other, factor);
        if (factor != 0 && column->count) update_column(e, &lu->lower_columns, other, factor);
        list_column(e, other);
    }
    e->cells += 12 * (row->count + column->count) + 20;
    row->count = 0;
    e->step[pivot.column] = e->steps;
    end_step(lu, pivot.row, e->variable[pivot.column], value);
}

/* Names each cell by its step, drops those that have none, and makes the transpose. */
static void renumber(Lines *lines, const int *step, Lines *transpose) {
    int size = lines->lines, used = 0, at = 0;
    lines_clear(transpose);
    transpose->start = zeroed(size + 2, sizeof(int));
    for (int line = 0; line < size; lines->start[++line] = used)
        for (; at < lines->start[line + 1]; at++) {
            Cell cell = {step[lines->cell[at].index], line, lines->cell[at].value};
            if (cell.index != NONE) lines->cell[used++] = cell, transpose->start[cell.index + 2]++;
        }
    lines->used = used;
    transpose->cell = resized(NULL, used, sizeof(Cell));
    for (int line = 0; line < size; line++)
        transpose->start[line + 2] += transpose->start[line + 1];
    for (int line = 0; line < size; line++)
        EACH_CELL(cell, *lines, line)
            transpose->cell[transpose->start[cell->index + 1]++] =
                (Cell){line, cell->index, cell->value};
}

static void divide_by_pivots(const Lu *lu, Lines *lines) {
    for (int at = 0; at < lu->upper_rows.used; at++)
        lines->cell[at].value *= lu->inverse_pivot[lines->cell[at].line];
}

bool lu_continue(Context *context, Lu *lu, const Programme *p, int64_t pause_at) {
    Elimination *e = lu->elimination;
    while (e->steps < lu->size) {
        Pivot pivot = choose_pivot(e, lu->size);
        if (pivot.row == NONE) break;
        eliminate(lu, pivot);
        context->work += ENTRY_WORK * e->cells;
        e->cells = 0;
        if (context->work >= pause_at) return false;
    }
    for (int row = 0; row < p->rows; row++) {
        if (lu->step_of_row[row] != NONE) continue;
        lines_end_line(&lu->lower_columns);
        end_step(lu, row, p->columns + row, 1);
    }
    renumber(&lu->lower_columns, lu->step_of_row, &lu->lower_rows);
    renumber(&lu->upper_rows, e->step, &lu->upper_columns);
    divide_by_pivots(lu, &lu->upper_rows);
    divide_by_pivots(lu, &lu->upper_columns);
    context->work +=
        8 * ENTRY_WORK * ((int64_t)lu->lower_columns.used + lu->upper_rows.used + lu->size);
    lu_abandon(lu);
    return true;
}
