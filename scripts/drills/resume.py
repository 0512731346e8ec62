"""Kills the root at random moments until the run has ended. Takes an auction of 20 s or more."""

import random
import subprocess
import time
from pathlib import Path

from bench.runs import nagnet_command

from drills.answers import checked_result, require
from nagnet.cluster.settings import Settings
from nagnet.host.checkpoint import CheckpointFile

TRIALS = 4
MOST_LOST_SECONDS = 5.0


def drill(path: Path, folder: Path) -> None:
    for trial in range(TRIALS):
        rng, saved = random.Random(trial), folder / f"checkpoint-{trial}"
        kept, losses = 0.0, []
        while True:
            flags = ("--checkpoint", str(saved), "--workers", str(rng.choice((1, 2, 5))))
            life, start = rng.uniform(0.1, 7), time.monotonic()
            with subprocess.Popen(nagnet_command(path, *flags), stdout=subprocess.PIPE) as run:
                try:
                    result = checked_result(path, run.communicate(timeout=life)[0])
                    break
                except subprocess.TimeoutExpired:
                    run.kill()
                    life = time.monotonic() - start
            settings = Settings(plugin="nagnet_wdp:problem")
            found = CheckpointFile(str(saved), settings, path.read_bytes()).found
            before, kept = kept, found.seconds if found else 0.0
            losses.append(life - (kept - before))
        require(losses, "the run ended before it could be killed; take a larger auction")
        require(max(losses) < MOST_LOST_SECONDS, f"a kill lost {max(losses):.1f} s")
        nodes = result["nodes"] + (result["resumed"] or {"nodes": 0})["nodes"]
        print(
            f"right after {len(losses)} kills, of which the worst lost {max(losses):.1f} s; "
            f"{nodes:,} nodes in all",
            flush=True,
        )
