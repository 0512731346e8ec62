"""Real runs that cannot finish until the test opens their gate."""

from functools import cache

import toys
from processes import wait_until

TOY = b"1 9"


@cache
def optimum():
    return toys.switches.best_by_enumeration(toys.switches.load(TOY, {}))


class GatedRun:
    def __init__(self, nagnet, folder, *flags, **settings):
        self.gate = folder
        folder.mkdir()
        (folder / "closed").touch()
        (folder / "input").write_bytes(TOY)
        flags = ("-o", f"gate={folder}", "--workers", 1, *flags)
        self.command = nagnet.run("toys:gated", folder / "input", *flags, **settings)
        self.address = self.command.await_event("listening")["address"]

    def await_work(self, node, searchers=1):
        """Until that node's searchers are all at work."""

        def working():
            pids = [pid for pid in node.searchers() if (self.gate / str(pid)).exists()]
            return pids if len(pids) >= searchers else None

        return wait_until(working)

    def finish(self):
        (self.gate / "closed").unlink()
        result = self.command.result()
        assert (result["status"], result["objective"]) == ("optimal", optimum())
        return result
