// The inner loop of golomb.py: a depth-first search for a ruler whose marks are all at different
// distances. It knows nothing of nagnet, but it can stop early and say how far it had got.

#include <stdint.h>
#include <string.h>

#define MOST_MARKS 16
#define LONGEST 255

// The least length of a ruler with so many marks.
const int shortest[MOST_MARKS] = {0, 0, 1, 3, 6, 11, 17, 25, 34, 44, 55, 72, 85, 106, 127, 151};

// Marks 0 to `depth` - 1 are placed, and mark `depth` is tried from where it stands up to
// `last_try`. Each ruler that is the shortest yet, and at most `longest`, is copied to `best`. The
// search stops after `*budget` nodes, and takes those that it has used off the budget.
//
// It returns 0 if it has finished. Otherwise it returns the depth that it has come to, and has
// tried every ruler that comes before `marks` in dictionary order.
int golomb_search(int size, int *marks, int depth, int last_try, int longest, int *best,
                  int64_t *budget) {
    uint8_t used[LONGEST + 1] = {0};
    for (int later = 1; later < depth; later++)
        for (int earlier = 0; earlier < later; earlier++) used[marks[later] - marks[earlier]] = 1;

    const int top = depth, middle = (size - 1) / 2;
    int64_t nodes_left = *budget;
    while (nodes_left > 0) {
        int limit = longest - shortest[size - depth], mark = marks[depth], earlier;
        if (depth == top && limit > last_try) limit = last_try;
        // Of a ruler and its mirror image, one has its middle mark in its first half.
        if (depth == middle && limit > longest / 2) limit = longest / 2;
        if (depth == size - 1 && mark < 2 * marks[middle]) mark = 2 * marks[middle];
        for (; mark <= limit; mark++) {
            for (earlier = depth; earlier > 0 && !used[mark - marks[earlier - 1]];) earlier--;
            if (earlier == 0) break;
        }
        if (mark > limit && depth == top) {
            depth = 0;
            break;
        }
        if (mark > limit) {
            depth--;
            for (earlier = 0; earlier < depth; earlier++) used[marks[depth] - marks[earlier]] = 0;
            marks[depth]++;
            continue;
        }
        nodes_left--;
        marks[depth] = mark;
        if (depth < size - 1) {
            for (earlier = 0; earlier < depth; earlier++) used[mark - marks[earlier]] = 1;
            marks[++depth] = mark + 1;
        } else {
            memcpy(best, marks, size * sizeof *marks);
            longest = marks[depth]++ - 1;
        }
    }
    *budget = nodes_left;
    return depth;
}
