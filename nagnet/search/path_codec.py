"""Shortens the paths in the mail of one edge. Each is sent as how it differs from the one before.

Pieces are often hundreds of decisions deep, and differ only in the last few.
"""

from msgspec.structs import replace

from nagnet.search import messages
from nagnet.search.frontier import shared_length
from nagnet.search.messages import Assign, Message, Path, Piece, Return

MOST_WARM_BYTES = 8 << 20  # in one message; any further pieces go without their warm starts


class PathCodec:
    """Each end of the edge has one, and must give it all the mail in order."""

    def __init__(self) -> None:
        self._sent: Path = ()
        self._received: Path = ()
        self._room = 0

    def encode(self, message: Message) -> bytes:
        return messages.encode(self.shortened(message))

    def decode(self, payload: bytes) -> Message:
        return self.restored(messages.decode(payload))

    def shortened(self, message: Message) -> Message:
        if not isinstance(message, Assign | Return):
            return message
        self._room = MOST_WARM_BYTES
        return replace(message, pieces=list(map(self._shortened, message.pieces)))

    def restored(self, message: Message) -> Message:
        """Raises ValueError if it was not shortened."""
        if isinstance(message, Assign | Return):
            message.pieces = list(map(self._restored, message.pieces))
        return message

    def _shortened(self, piece: Piece) -> Piece:
        shared, self._sent = shared_length(self._sent, piece.path), piece.path
        self._room -= len(piece.warm_start)
        start = piece.warm_start if self._room >= 0 else b""
        return replace(piece, path=(shared, *piece.path[shared:]), warm_start=start)

    def _restored(self, piece: Piece) -> Piece:
        shared = piece.path[0] if piece.path else None
        if type(shared) is not int or not 0 <= shared <= len(self._received):
            raise ValueError("a path shares more than there is")
        self._received = self._received[:shared] + piece.path[1:]
        return replace(piece, path=self._received)
