"""A searcher's mail in a game. Each neighbour gets one batch a turn, with any news of the table."""

from nagnet.minimax.messages import Batch, Entries, Message
from nagnet.minimax.table import TranspositionTable

MOST_WAITING_BYTES = 1 << 20  # of entries for one neighbour; any more are dropped


class Neighbours:
    def __init__(self, table: TranspositionTable, outbox: list[tuple[int, object]]) -> None:
        self._table = table
        self._outbox = outbox
        self._packs: dict[int, list[bytes]] = {}  # the entries that wait for each

    def __len__(self) -> int:
        return len(self._packs)

    def add(self, edge: int) -> None:
        self._packs[edge] = []

    def remove(self, edge: int) -> None:
        self._packs.pop(edge, None)

    def send(self, edge: int, message: Message) -> None:
        self._batch_for(edge).messages.append(message)

    def hear_entries(self, edge: int, entries: Entries) -> None:
        """Raises ValueError if they are malformed."""
        for pack in entries.packs:
            self._table.merge(pack)
            self._pass_on(pack, source=edge)

    def add_entries(self, to_all: bool) -> None:
        """They go ahead of any other mail, since they may spare its work."""
        edges = list(self._packs) if to_all else [e for e, _ in self._outbox if e in self._packs]
        if edges and (pack := self._table.take_untold()):
            self._pass_on(pack, source=None)
        for edge in edges:
            if packs := self._packs[edge]:
                self._packs[edge] = []
                self._batch_for(edge).messages.insert(0, Entries(packs))

    def _pass_on(self, pack: bytes, source: int | None) -> None:
        for edge, packs in self._packs.items():
            if edge != source and (len(packs) < 64 or sum(map(len, packs)) < MOST_WAITING_BYTES):
                packs.append(pack)

    def _batch_for(self, edge: int) -> Batch:
        for to, letter in self._outbox:
            if to == edge and isinstance(letter, Batch):
                return letter
        self._outbox.append((edge, batch := Batch([])))
        return batch
