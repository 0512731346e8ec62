"""One searcher's lane in a trace: what it did, from one moment to the next."""

from collections import defaultdict

from nagnet.net.messages import Span


class Lane:
    """It has no span shorter than `resolution`.

    Shorter stretches are joined, under the name of the activity that has most time still to be
    shown. So each activity keeps its share of the lane, however finely they alternate.
    """

    def __init__(self, began: float, resolution: float) -> None:
        self.resolution = resolution
        self.spans: list[Span] = []
        self.reached = self._shown_until = began
        self._unshown: defaultdict[str, float] = defaultdict(float)

    def add(self, activity: str, until: float) -> None:
        if until > self.reached:
            self._unshown[activity] += until - self.reached
            self.reached = until
        if self.reached - self._shown_until >= self.resolution:
            self.show_all()

    def show_all(self) -> None:
        began, self._shown_until = self._shown_until, self.reached
        if began == self.reached:
            return
        activity = max(self._unshown, key=self._unshown.__getitem__)
        self._unshown[activity] -= self.reached - began
        if self.spans and self.spans[-1].activity == activity:
            began = self.spans.pop().began
        self.spans.append(Span(activity, began, self.reached))

    def take_spans(self) -> list[Span]:
        self.show_all()
        spans, self.spans = self.spans, []
        return spans

    def coarsened(self, resolution: float) -> "Lane":
        self.show_all()
        lane = Lane(self.spans[0].began if self.spans else self.reached, resolution)
        for span in self.spans:
            lane.add(span.activity, span.ended)
        return lane
