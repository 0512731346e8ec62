"""On a terminal, a reader's questions are put to the user."""

import argparse
import sys
from collections.abc import Callable, Mapping
from functools import wraps
from typing import TYPE_CHECKING

from nagnet import InputError

if TYPE_CHECKING:
    from nagnet_wdp.formats.questions import Question

Command = Callable[[argparse.Namespace], int]


def asking(command: Command) -> Command:
    """Runs the command again once the questions that stopped it are answered."""

    @wraps(command)
    def ask_and_run(arguments: argparse.Namespace) -> int:
        try:
            return command(arguments)
        except InputError:
            has_user = sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()
            is_for_program = getattr(arguments, "json", False) or arguments.file == "-"
            if not has_user or is_for_program or not _settle(arguments):
                raise
        return command(arguments)

    return ask_and_run


def _settle(arguments: argparse.Namespace) -> bool:
    """Adds the answers to the options. False if there were none."""
    from nagnet_wdp.cli.reading import bids_from
    from nagnet_wdp.formats.questions import Choice, Question

    answers: dict[str, str] = {}
    while True:
        try:
            bids_from(arguments)
        except Question as question:
            if chosen := _answer(question):
                answers |= chosen
                arguments.options = [*arguments.options, *chosen.items()]
                continue
        except InputError:
            pass  # the command will report it
        if answers:
            print(f"Next time, give {Choice('', answers).flags}\n", file=sys.stderr)
        return bool(answers)


def _answer(question: "Question") -> Mapping[str, str] | None:
    place = f", line {question.line}" if question.line else ""
    print(f"{question.source}{place}: {question.text}", file=sys.stderr)
    choices = {str(number): choice for number, choice in enumerate(question.choices, 1)}
    for number, choice in choices.items():
        print(f"  {number}. {choice.text}", file=sys.stderr)
    while True:
        print(
            f"Type 1 to {len(choices)}, or nothing to stop: ", end="", file=sys.stderr, flush=True
        )
        if not (typed := sys.stdin.readline().strip().removesuffix(".")):
            return None
        if typed in choices:
            return choices[typed].options
