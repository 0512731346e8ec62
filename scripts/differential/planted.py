"""Errors planted in a copy of the kernels. A slice of the tester must fail on each of them."""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from differential.build import PACKAGE, build, environment


class Error(NamedTuple):
    file: str
    right: str
    wrong: str
    kind: str = ""  # of auction, if too few of the mixed cases reach this code


ERRORS = {
    "overrun": Error(
        "packing_lp.c",
        "return lesser(lp->t.row_room - lp->t.rows, lp->clique_room - lp->cliques);",
        "return lp->t.row_room - lp->t.rows;",
    ),
    "cut-grows-past-a-clique": Error(
        "cliques.c",
        "kept += bit_test(rivals, waiting[i].item);",
        "kept += bit_test(rivals, waiting[i].item) || (count == 7 && i == 3 && best != 3);",
    ),
    "cut-sees-a-false-conflict": Error(
        "cliques.c",
        "bit_clear(adjacent[i], i);",
        "bit_clear(adjacent[i], i); if (i == 5 && places > 9) bit_set(adjacent[i], 9);",
    ),
    "fixing-off-by-one": Error(
        "safe_bound.c", "(__int128)(context->cutoff + 1)", "(__int128)(context->cutoff + 2)"
    ),
    "fixing-overstates-the-loss": Error(
        "safe_bound.c", "llabs(proof->profit[column]);", "llabs(proof->profit[column]) / 8 * 9;"
    ),
    "pruning-off-by-one": Error(
        "bounding.c", "false) {\n", "false) {\n if (node->bound == context->cutoff + 1) break;\n"
    ),
    "clique-search-off-by-one": Error(
        "clique_search.c", "context->cutoff - revenue,", "context->cutoff - revenue + 1,"
    ),
    "propagation-off-by-one": Error("domain.c", "value[at]) > slack;", "value[at]) >= slack;"),
    "tightening-overreaches": Error("restriction.c", "smallest > *limit;", "smallest >= *limit;"),
    "quantity-bound-is-a-unit-short": Error(
        "safe_bound.c",
        "profit[column]) * width_of(domain, column);",
        "profit[column]) * greater(1, width_of(domain, column) - 1);",
    ),
    "quantity-fixing-off-by-one": Error(
        "safe_bound.c", "surplus / loss : 0;", "greater(0, surplus / loss - 1) : 0;"
    ),
    "quantity-propagation-rounds-too-far": Error(
        "domain.c", "at, slack / llabs(", "at, (slack - (slack > 0)) / llabs("
    ),
    "quantity-presolve-rounds-too-far": Error(
        "general_rules.c", "width - slack[row] / -entry", "width - (slack[row] - 1) / -entry"
    ),
    "quantity-cut-takes-a-column-for-binary": Error(
        "gomory.c", "limit -= sum[column] * width_of(domain, column);", "limit -= sum[column];"
    ),
    "gomory-rounds-up": Error("gomory.h", "(over > 0 ? over : 0)", "(over >= 0 ? over + 1 : 0)"),
    "cover-lifts-too-far": Error(
        "covers.c", "item->weight > capacity) beside--;", "item->weight >= capacity) beside--;"
    ),
    "implied-bound-covers-too-little": Error(
        "implied_bounds.c", "(Term){*z, -need}", "(Term){*z, -need / 2 - (need == 1 ? 0 : 1)}"
    ),
    "flow-cover-leaves-too-much": Error(
        "implied_bounds.c", "int64_t left = need;", "int64_t left = need + 1;", "flows"
    ),
    "implied-bound-of-another-column": Error(
        "implied_bounds.c", "s->rows->index[at]] == *z)", "s->rows->index[at]] >= 0)"
    ),
    "tree-cut-is-a-unit-too-tight": Error(
        "tree_cuts.c",
        "bool takes_cuts = cuts->rows.lines >= LEAST_CUTS;",
        "bool takes_cuts = cuts->rows.lines >= LEAST_CUTS; if (takes_cuts) cuts->cuts[0].limit--;",
    ),
    "wide-clique-takes-any-fraction": Error(
        "cliques.c", "of_seed[w] & fractions[w])", "(of_seed[w] | of_seed[w] << 1) & fractions[w])"
    ),
    "unit-dominance-needs-no-crowd": Error(
        "unit_dominance.c", "if (sell_to(f, other)) return count;", "return count;"
    ),
    "dominance-off-by-one": Error(
        "packing_rules.c", "false) < r->price[column])", "false) < r->price[column] - 1)"
    ),
    "dominance-ignores-conflicts": Error("packing_rules.c", "if (!fits) continue;", ""),
    "goods-rule-drops-both": Error(
        "packing_rules.c", "other != row && !p->idle[other]", "other != row"
    ),
}


def applies(error: Error) -> bool:
    paths = list(PACKAGE.rglob(error.file))
    return len(paths) == 1 and paths[0].read_text().count(error.right) == 1


def is_found(name: str) -> bool:
    error = ERRORS[name]
    with tempfile.TemporaryDirectory() as folder:
        package = shutil.copytree(PACKAGE, Path(folder, PACKAGE.name))
        [path] = package.rglob(error.file)
        path.write_text(path.read_text().replace(error.right, error.wrong))
        command = [sys.executable, "-m", "differential", "--shrink", "0", "--failures", folder]
        command += ["--kind", error.kind] if error.kind else []
        run = subprocess.run(
            command, env=environment(build(package)), stdout=subprocess.PIPE, text=True
        )
    case = re.match(r"Case \d+", run.stdout)
    causes = re.findall(r"check failed: .*|\w+Error: .*|Sanitizer: \S+", run.stdout) or [""]
    print(
        f"{name}: {f'{case[0].lower()}, {causes[-1][:100]}' if case else 'NOT FOUND'}", flush=True
    )
    return case is not None


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/check-planted", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="ERROR", help="(default: all)")
    names = parser.parse_args().names or list(ERRORS)
    if unknown := set(names) - set(ERRORS):
        parser.error(f"there is no error {min(unknown)}; there are {', '.join(ERRORS)}")
    # Of all, so that a run of a few still notices one that the source has left behind.
    if stale := [name for name, error in ERRORS.items() if not applies(error)]:
        sys.exit(f"The source has changed, so plant these again: {', '.join(stale)}.")
    missed = [name for name in names if not is_found(name)]
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
