"""Following the choices that a reader offers."""

from nagnet import InputError
from nagnet_wdp.formats import read_bids
from nagnet_wdp.formats.questions import Question


def readings(data, options, depth=4):
    """Every set of options that choices lead to, and with which the file is read."""
    try:
        read_bids(data, options)
    except Question as question:
        further = [options | choice.options for choice in question.choices if depth]
        return [found for more in further for found in readings(data, more, depth - 1)]
    except InputError:
        return []
    return [options]
