"""The folder in which the experiments keep their auctions and runs, and so can be resumed."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from experiment.auctions import make_auctions
from experiment.design import Size, Solver
from nagnet.log import Log
from nagnet.study.conduct import conduct
from nagnet.study.findings import Findings
from nagnet.study.journal import Journal
from nagnet.study.plan import Plan, Setup, find_inputs
from nagnet.study.progress import StudyProgress
from nagnet_wdp.options import PLUGIN


class Lab:
    def __init__(self, folder: Path, size: Size) -> None:
        self.folder = folder
        self.size = size
        self.results = str(folder / "runs.csv")
        self.pictures: dict[str, bytes] = {}
        folder.mkdir(parents=True, exist_ok=True)

    def auctions(
        self, solver: Solver, each: int, names: Sequence[str] = (), first_seed: int = 0
    ) -> list[Path]:
        return make_auctions(self.folder, solver, names or list(solver.shapes), first_seed, each)

    def study(
        self,
        solver: Solver,
        files: Iterable[Path],
        setups: Sequence[Setup] = (),
        reorderings: int = 0,
        simulated_for: float | None = None,
    ) -> Findings:
        return self.study_of(PLUGIN, solver.options, files, setups, reorderings, simulated_for)

    def study_of(
        self,
        plugin: str,
        options: dict[str, str],
        files: Iterable[Path],
        setups: Sequence[Setup] = (),
        reorderings: int = 0,
        simulated_for: float | None = None,
    ) -> Findings:
        """A study is simulated if it is given the time limit for that."""
        plan = Plan(
            plugin=plugin,
            options=options,
            inputs=find_inputs([str(file) for file in files])[0],
            setups=setups,
            reorderings=reorderings,
            time_limit=simulated_for or self.size.time_limit,
            simulated=bool(simulated_for),
        )
        progress = StudyProgress(log := Log(), sys.stderr.isatty())
        try:
            with Journal(self.results) as journal:
                return Findings(plan, conduct(plan, journal, progress, log))
        finally:
            progress.clear()
