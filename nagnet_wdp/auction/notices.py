"""What the user is told beside a result. Code goes by a notice's kind, and never by its words."""

from typing import Literal, NamedTuple

Kind = Literal[
    "reading",  # a doubt about the bids, or about how they were read
    "rounded",  # a solve rounded its prices, so its optimum holds only to a tolerance
    "unproved",  # a solve was stopped, or refused
    "undefined",  # the figure that was asked for does not exist
    "remark",
]


class Notice(NamedTuple):
    kind: Kind
    text: str

    def about(self, subject: str) -> "Notice":
        """The same, as the cause of something."""
        return Notice(self.kind, f"{subject}: {self.text}")


STOPPED = Notice("unproved", "a solve was stopped before its proof")
WINNERS_UNPROVED = Notice("unproved", "the winners are not proved optimal")
