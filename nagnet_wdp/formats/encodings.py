"""Text that is not Unicode. Its header best shows its encoding, and then its letters do."""

import codecs
from collections.abc import Mapping

from nagnet import InputError, text_lines
from nagnet_wdp.formats.fields import quoted

USUAL = "cp1252"
OTHERS = ("cp1250", "cp932", "gb18030", "big5", "cp1251", "cp949", "cp1253", "cp1254", "mac_roman")
SAMPLE_BYTES = 20_000
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)


def decoded_lines(data: bytes, options: Mapping[str, str]) -> tuple[list[str], str]:
    """With the encoding, if it had to be found."""
    if not (given := options.get("encoding")):
        if data.isascii() or data.startswith(_MARKS) or b"\0" in data[:200] or _fits(data, "utf-8"):
            return text_lines(data), ""
        if (found := _likely_encoding(data)) == USUAL:
            return text_lines(data), found
    try:
        return text_lines(data.decode(given or found).encode()), "" if given else found
    except LookupError:
        raise InputError(
            f"there is no encoding {quoted(given or '')}; try one such as cp1250"
        ) from None
    except UnicodeError:
        raise InputError(f"the file is not text in the encoding {given}") from None


def _fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _likely_encoding(data: bytes) -> str:
    from charset_normalizer import from_bytes

    from nagnet_wdp.formats.table.vocabulary import known_words

    sample = data[: data.rfind(b"\n", 0, SAMPLE_BYTES)] if len(data) > SAMPLE_BYTES else data
    fitting = [USUAL, *(name for name in OTHERS if _fits(data, name))]
    head = b"\n".join(sample.splitlines()[:12])
    scores = {name: known_words(head.decode(name, "replace")) for name in fitting}
    best = [name for name in fitting if scores[name] == max(scores.values())]
    # On a few accented letters the library is no better than the usual guess.
    is_mostly_latin = 5 * sum(byte > 127 for byte in sample) < sum(
        65 <= byte < 123 for byte in sample
    )
    if len(best) == 1 or (is_mostly_latin and USUAL in best and _fits(data, USUAL)):
        return best[0]
    match = from_bytes(sample, cp_isolation=best).best()
    return match.encoding if match else best[0]
