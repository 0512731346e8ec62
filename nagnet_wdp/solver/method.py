"""How a model is to be searched, as the `-o` options say."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp import kernels
from nagnet_wdp.model.presolve import RULES


class Method(NamedTuple):
    bound: str = "auto"
    rules: Sequence[str] = RULES  # of presolve
    races_engines: bool = False  # even if `bound` names one

    @property
    def is_compiled(self) -> bool:
        return bool(kernels.kernel) and self.bound not in ("glpk", "paper")

    def warnings(self) -> list[str]:
        is_slow = not kernels.kernel and self.bound == "auto"
        return [f"solved on GLPK, which is slower: {kernels.NO_KERNEL}"] * is_slow


def method_of(options: Mapping[str, str]) -> Method:
    bound, as_in_paper = options.get("bound", "auto"), options.get("search") == "paper"
    if as_in_paper and bound not in ("auto", "glpk"):
        raise InputError(f"search=paper bounds with GLPK, so it cannot take bound={bound}")
    if bound not in ("auto", "glpk") and not kernels.kernel:
        raise InputError(f"bound={bound} cannot be used: {kernels.NO_KERNEL}")
    rules = () if as_in_paper or options.get("presolve") == "off" else RULES
    return Method("paper" if as_in_paper else bound, rules, options.get("race") == "engines")
