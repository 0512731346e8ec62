"""What `solve` writes and prints. An output that fails takes no other with it."""

import argparse
import sys
from collections.abc import Callable
from functools import partial

from nagnet import RunError, UsageError
from nagnet.cli import Run
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.collector import collector_paused
from nagnet_wdp.cli.reading import input_path, warn
from nagnet_wdp.formats.output import check_output, ending_of, write_output
from nagnet_wdp.results.conclusion import Conclusion
from nagnet_wdp.results.record import as_json
from nagnet_wdp.results.rendering import ENDINGS, render
from nagnet_wdp.results.text import as_text

# About the seconds that each takes for a bidder of a large auction. The cheapest is written first.
_COSTS = {".csv": 5e-6, ".tsv": 5e-6, ".json": 10e-6, ".html": 25e-6, ".xlsx": 110e-6}
_PRINTED_COST, _SHORTFALL_COST, _LETTER_COST = 5e-6, 35e-6, 200e-6


def checked_files(arguments: argparse.Namespace, taken: list[str | None]) -> list[tuple[str, str]]:
    """Those of `--output` and `--report`, with their endings. They are added to `taken`."""
    files = [(path, ending_of(path, ENDINGS)) for path in arguments.output]
    files += [(arguments.report, ".html")] if arguments.report else []
    for path, _ in files:
        check_output(path, taken)
        taken.append(path)
    return files


class Outputs:
    def __init__(self, run: Run, arguments: argparse.Namespace) -> None:
        """Raises `UsageError` for a file that could not be written."""
        self._run, self._arguments = run, arguments
        self._taken = [input_path(arguments), arguments.checkpoint, arguments.rules]
        self._files = checked_files(arguments, self._taken)
        if arguments.certificate:
            check_output(arguments.certificate, self._taken)
            self._taken.append(arguments.certificate)

    def prepare(self, bids: Bids) -> None:
        """Does what can be done ahead of the result, and reserves the time for the rest."""
        arguments, endings = self._arguments, [ending for _, ending in self._files]
        cost = _PRINTED_COST + sum(map(_COSTS.__getitem__, endings))
        cost += _SHORTFALL_COST * arguments.explain + _LETTER_COST * bool(arguments.letters)
        self._run.reserve(cost * len(bids.named_bidders.names if bids.named_bidders else bids.ids))
        if arguments.letters:
            from nagnet_wdp.results.letters import letter_paths

            letter_paths(bids, arguments.letters, self._taken)
        if arguments.json or ".json" in endings:
            _ = bids.digest

    @collector_paused()
    def deliver(self, end: Conclusion) -> bool:
        """Returns whether nothing failed. What Ctrl-C cuts short is no failure."""
        files = sorted(self._files, key=lambda file: _COSTS[file[1]])
        writings = [partial(self._write, end, *file) for file in files]
        writings += [partial(self._write_letters, end)] if self._arguments.letters else []
        # The files come first, since a reader of standard output may leave early.
        outcomes = list(map(self._attempt, writings))
        warn(self._run.source, [] if self._arguments.json else end.warnings)
        print(as_json(end) if self._arguments.json else as_text(end))
        return all(outcomes)

    def _attempt(self, writing: Callable[[], None]) -> bool:
        try:
            writing()
        except (RunError, UsageError) as error:
            print(f"nagnet-wdp: {error}", file=sys.stderr)
            return self._run.interrupted
        return True

    def _write(self, end: Conclusion, path: str, ending: str) -> None:
        try:
            data = self._run.finish(partial(render, end, ending))
        except (RunError, UsageError) as error:
            raise RunError(f"{path} is not written: {error}") from None
        write_output(path, data)

    def _write_letters(self, end: Conclusion) -> None:
        from nagnet_wdp.results.letters import write_letters

        try:
            if self._run.interrupted:
                raise RunError("the run was interrupted")
            write_letters(end, self._arguments.letters, self._taken, self._run.finish)
        except RunError as error:
            raise RunError(f"no letter is written: {error}") from None
