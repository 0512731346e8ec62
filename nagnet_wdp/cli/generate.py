"""`nagnet-wdp generate`."""

import argparse
import os
import sys
from collections.abc import Callable
from typing import Any

from msgspec.inspect import Field, FloatType, IntType, Metadata, StructType, type_info

from nagnet import UsageError
from nagnet_wdp.formats.export import BY_ENDING
from nagnet_wdp.formats.output import check_output, write_output
from nagnet_wdp.generators import DISTRIBUTIONS, generate
from nagnet_wdp.generators.distribution import Distribution


def configure(parser: argparse.ArgumentParser) -> None:
    names = parser.add_subparsers(dest="distribution", required=True, metavar="DISTRIBUTION")
    for name, kind in DISTRIBUTIONS.items():
        flags = names.add_parser(name, help=kind.__doc__, description=kind.__doc__)
        flags.add_argument("--goods", type=int, required=True, metavar="N", help="how many goods")
        flags.add_argument("--bids", type=int, required=True, metavar="N", help="how many bids")
        flags.add_argument("--seed", type=int, default=0, metavar="N", help="(default: 0)")
        flags.add_argument(
            "--output", default="-", metavar="FILE", help="(default: standard output)"
        )
        if not issubclass(kind, Distribution):
            flags.set_defaults(keep_dominated=True)
        else:
            flags.add_argument(
                "--keep-dominated",
                action="store_true",
                help="keep a bid although another offers as much for a part of its goods",
            )
        group, fields = flags.add_argument_group("parameters"), type_info(kind)
        assert isinstance(fields, StructType)
        for field in fields.fields:
            _add_parameter(group.add_argument, field)


def execute(arguments: argparse.Namespace) -> int:
    out, kind = arguments.output, DISTRIBUTIONS[arguments.distribution]
    ending, form = (
        (".json", "JSON") if not issubclass(kind, Distribution) else (".txt", "CATS text")
    )
    if BY_ENDING.get(os.path.splitext(out)[1].lower(), BY_ENDING[ending]) != BY_ENDING[ending]:
        raise UsageError(
            f"{out}: the output is {form}; name it {ending}, then `nagnet-wdp convert`"
        )
    if out != "-":
        check_output(out, [])
    distribution = kind(**{name: vars(arguments)[name] for name in kind.__struct_fields__})
    size = arguments.goods, arguments.bids
    text = generate(distribution, *size, arguments.seed, arguments.keep_dominated)
    if out != "-":
        write_output(out, text)
    else:
        sys.stdout.buffer.write(text)
    return 0


def _add_parameter(add: Callable[..., object], field: Field) -> None:
    assert isinstance(field.type, Metadata)
    allowed, meaning = field.type.type, (field.type.extra_json_schema or {})["description"]
    assert isinstance(allowed, IntType | FloatType)
    least, most, whole = allowed.ge or 0, allowed.le or 0, isinstance(allowed, IntType)

    def parse(text: str) -> Any:
        try:
            if least <= (value := int(text) if whole else float(text)) <= most:
                return value
        except ValueError:
            pass
        what = f"a {'whole ' if whole else ''}number from {least:g} to {most:g}"
        raise argparse.ArgumentTypeError(f"{text!r} is not {what}")

    add(
        "--" + field.name.replace("_", "-"),
        type=parse,
        default=field.default,
        metavar="N" if whole else "X",
        help=f"{meaning} (default: {field.default})",
    )
