"""What a reader asks where a file could mean several auctions.

A reader stops at its first `Question`. `with_all_questions` then tries each choice, and goes on
under the first that works, so that the user gets the open questions together.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from shlex import quote
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.formats.fields import quoted

MOST_QUESTIONS = 12
MOST_TRIED_BYTES = 20_000_000  # over all the trials; past that, choices are offered untried


class Choice(NamedTuple):
    text: str  # a statement that is true if this is the right one
    options: Mapping[str, str]

    @property
    def flags(self) -> str:
        """As they are typed in a shell."""
        return " ".join(option(key, value) for key, value in self.options.items())


class SheetError(InputError):
    """Its line is a row of that sheet, which its cause names."""

    sheet = ""
    cells: Sequence[str] = ()  # of that row, where several sheets have been stacked


class Question(SheetError):
    def __init__(
        self,
        text: str,
        choices: Iterable[Choice],
        line: int | None = None,
        source: str | None = None,
        further: Sequence["Question"] = (),
    ) -> None:
        self.text, self.choices, self.further = text, list(choices), further
        ways = [f"{choice.flags} if {choice.text}" for choice in self.choices]
        cause = f"{text}; give {', or '.join(ways)}"
        if len(ways) > 2 or further:
            cause = "\n  ".join([f"{text}. Give", *ways])
        super().__init__("\n".join([cause, *map(str, further)]), line, source)

    @property
    def all_open(self) -> list["Question"]:
        """The most basic first."""
        return [self, *self.further]

    def with_only(
        self, choices: Iterable[Choice], further: Sequence["Question"] = ()
    ) -> "Question":
        changed = Question(self.text, choices, self.line, None, further)
        changed.sheet, changed.cells = self.sheet, self.cells
        return changed

    @property
    def columns(self) -> list[str]:
        """Those that it is about, as its choices name them."""
        options = (option for choice in self.choices for option in choice.options.items())
        return list(dict.fromkeys(filter(None, (column_named_by(*own) for own in options))))


def column_named_by(key: str, value: str) -> str:
    """In an option. Of a list that a choice has added to, it is the last."""
    if key.startswith("column:"):
        return key.removeprefix("column:")
    if key in ("keep", "drop"):
        return value.rpartition(";")[2].rpartition(":")[0]
    if key == "ignore-column":
        return value.rpartition(",")[2]
    return value if key.endswith("-column") else ""


def option(key: str, value: str) -> str:
    return f"-o {quote(f'{key}={value}')}"


def either(key: str, **texts: str) -> list[Choice]:
    """A choice for each value of one option."""
    return [Choice(text, {key: value.replace("_", "-")}) for value, text in texts.items()]


def placed(
    error: InputError, line: int | None = None, prefix: str = "", source: str | None = None
) -> SheetError:
    """The same error, with more said of where it is. A question stays one."""
    line = error.line if line is None else line
    found = SheetError(prefix + error.cause, line, source)
    if isinstance(error, Question):
        found = Question(prefix + error.text, error.choices, line, source, error.further)
    if isinstance(error, SheetError):
        found.sheet, found.cells = error.sheet, error.cells
    return found


def sheet_of(error: InputError) -> str:
    return error.sheet if isinstance(error, SheetError) else ""


def on_sheet(error: InputError, name: str, line: int | None = None) -> InputError:
    """An error that already has a sheet keeps its place."""
    if sheet_of(error):
        return error
    found = placed(error, line, _naming(name))
    found.sheet = name
    return found


def without_sheet(error: InputError) -> str:
    """Its question or its cause, to be shown on that sheet itself."""
    text = error.text if isinstance(error, Question) else error.cause
    return text.removeprefix(_naming(sheet_of(error)))


def _naming(sheet: str) -> str:
    return f"sheet {quoted(sheet)}: " if sheet else ""


def with_all_questions(
    first: Question,
    read: Callable[[Mapping[str, str]], object],
    options: Mapping[str, str],
    size: int,
) -> Question:
    """`read` has raised `first` under these options, on an input of so many bytes."""
    trials_left = MOST_TRIED_BYTES // max(size, 20_000)
    found: list[Question] = []
    question: Question | None = first
    while question and len(found) < MOST_QUESTIONS:
        if (trials_left := trials_left - len(question.choices)) < 0:
            found.append(question)
            break
        outcomes = [(c, _outcome(read, {**options, **c.options})) for c in question.choices]
        asked = {question.text, *(earlier.text for earlier in found)}
        moving = [(c, o) for c, o in outcomes if not (isinstance(o, Question) and o.text in asked)]
        working = [(c, o) for c, o in moving if o is None or isinstance(o, Question)]
        # If all of them fail, the cause lies elsewhere, and the answer is needed to get to it.
        kept = working or moving or outcomes
        found.append(question.with_only([choice for choice, _ in kept]))
        choice, following = kept[0]
        options = {**options, **choice.options}
        question = following if working and isinstance(following, Question) else None
    return found[0].with_only(found[0].choices, found[1:])


def _outcome(
    read: Callable[[Mapping[str, str]], object], options: Mapping[str, str]
) -> InputError | None:
    try:
        read(options)
    except InputError as error:
        return error.with_traceback(None)  # which would keep the whole table
    return None
