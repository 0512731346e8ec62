"""How the user can get to a plugin's failure again, from where the run was started."""

import shlex
from collections.abc import Mapping

from nagnet.cluster.settings import Settings


def how_to_reproduce(settings: Settings, replay: Mapping[str, str]) -> str:
    if settings.check_arguments:
        shown = {**replay, "path": repr(replay["path"])}  # its classes may have no names there
        keywords = ", ".join(f"{name}={value}" for name, value in shown.items())
        return f"To reproduce it: nagnet.testing.check({settings.check_arguments}, {keywords})"
    words = [settings.plugin, settings.source or "FILE"]
    words += [word for pair in settings.options.items() for word in ("-o", "=".join(pair))]
    words += ["--path", replay["path"]]
    for name, value in replay.items():
        if name != "path":
            words.append(f"--{name}={value.strip('()').replace(', ', '@')}")
    return f"To reproduce it: nagnet check {shlex.join(words)}"
