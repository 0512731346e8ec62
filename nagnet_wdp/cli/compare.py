"""`nagnet-wdp compare`."""

import argparse
import os
import sys

from nagnet import RunError, UsageError
from nagnet.cli import Run
from nagnet_wdp.cli import searching
from nagnet_wdp.cli.asking import asking
from nagnet_wdp.cli.outputs import checked_files
from nagnet_wdp.cli.reading import bids_from, input_path, warn, with_given_terms
from nagnet_wdp.formats.output import write_output
from nagnet_wdp.formats.project import project_at, read_project
from nagnet_wdp.formats.scenarios import read_scenario_file, scenarios_beside
from nagnet_wdp.incremental.comparing import compare
from nagnet_wdp.incremental.solver import IncrementalSolver
from nagnet_wdp.options import PLUGIN
from nagnet_wdp.results.comparison import Comparison
from nagnet_wdp.results.comparison_outputs import as_json, as_text, render
from nagnet_wdp.results.conclusion import Request, limits_in


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scenarios",
        metavar="FILE",
        help="a table, a workbook or JSON (default: those of the project or of the sheet "
        "Scenarios, or else the usual ones)",
    )
    parser.add_argument(
        "--report", metavar="FILE.html", help="write the comparison as one web page"
    )
    parser.add_argument(
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="write the comparison as .csv, .tsv, .xlsx or .json; may be repeated",
    )
    searching.add_flags(parser)


def execute(arguments: argparse.Namespace) -> int:
    searching.check_flags(arguments)
    arguments.project = project_at(arguments.file)
    if arguments.project:
        project = read_project(arguments.project)
        arguments.file = os.path.join(os.path.dirname(arguments.project), project.bids.file)
        arguments.options = [*project.options.items(), *arguments.options]
        if project.scenarios and arguments.scenarios is None:
            arguments.scenarios = arguments.project
    return _compare(arguments)


@asking
def _compare(arguments: argparse.Namespace) -> int:
    inputs = [input_path(arguments), arguments.rules, arguments.scenarios, arguments.project]
    files = checked_files(arguments, inputs)
    run, options = Run(PLUGIN, arguments), dict(arguments.options)
    as_read = bids_from(arguments, run.data)
    bids, _ = with_given_terms(as_read, arguments)
    if arguments.scenarios is None:
        scenarios = scenarios_beside(lambda: run.data, bids, options, run.source)
    else:
        scenarios = read_scenario_file(arguments.scenarios, bids, options)
    limits = limits_in(vars(arguments))
    request = Request(
        source=run.source,
        data=lambda: run.data,
        options=options,
        limits=limits,
        with_rule_costs=False,
    )
    with run:
        solver = IncrementalSolver(as_read, run, options, arguments.workers)
        comparison = compare(solver, bids, scenarios, request, arguments.gap)
        are_written = [_write(comparison, *file) for file in files]
        warn(run.source, [] if arguments.json else comparison.warnings)
        print(as_json(comparison) if arguments.json else as_text(comparison))
    return 1 if not all(are_written) else 130 if run.interrupted else 0


def _write(comparison: Comparison, path: str, ending: str) -> bool:
    """One that fails takes no other with it."""
    try:
        write_output(path, render(comparison, ending))
    except (RunError, UsageError) as error:
        print(f"nagnet-wdp: {error}", file=sys.stderr)
        return False
    return True
