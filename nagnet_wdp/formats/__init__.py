"""One module a file format. The content says which it is."""

from nagnet import text_lines
from nagnet_wdp.auction import Auction
from nagnet_wdp.formats.cats import read_cats
from nagnet_wdp.formats.dimacs import is_dimacs, read_dimacs


def read_auction(data: bytes) -> Auction:
    lines = text_lines(data)
    return read_dimacs(lines) if is_dimacs(lines) else read_cats(lines)
