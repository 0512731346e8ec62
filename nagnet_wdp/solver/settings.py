"""The ways in which a nagger may search: the transforms, in the order that they are first tried.

Where none of a setting's engines suits the model, or is allowed, it keeps the master's.
"""

from typing import NamedTuple

from nagnet_wdp.solver.contract import Style


class Setting(NamedTuple):
    name: str
    style: Style = Style.USUAL
    engines: tuple[str, ...] = ()  # the first that may race the master's
    only_beside: str = ""  # the master's engine, if the others are for that one alone


SETTINGS = (
    Setting("order"),
    Setting("lp", engines=("tableau", "general")),
    Setting("hunt", Style.HUNTING),
    Setting("branching", Style.OTHER_BRANCHING),
    Setting("cuts", Style.OTHER_CUTS, ("general",), only_beside="general"),
    Setting("items", Style.ON_ITEMS),
    Setting("clique", engines=("clique",)),
)
