"""Following the options that a refusal names, as its reader would."""

import re
import shlex

from nagnet import InputError
from nagnet_wdp.formats import read_bids

_OPTION = r"-o ('[^']*'|[\w-]+=\S*?(?=[,;]?(?:\s|$)))"


def hints_in(message):
    """Each alternative, as options."""
    runs = re.finditer(rf"{_OPTION}(?: {_OPTION})*", message)
    given = ([shlex.split(word)[0] for word in re.findall(_OPTION, run[0])] for run in runs)
    return [dict(word.split("=", 1) for word in words) for words in given]


def readings(data, options, depth=4):
    """Every set of options that hints lead to, and with which the file is read."""
    try:
        read_bids(data, options)
    except InputError as error:
        further = [options | hint for hint in hints_in(error.cause) if options | hint != options]
        return [found for more in further if depth for found in readings(data, more, depth - 1)]
    return [options]
