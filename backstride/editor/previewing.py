"""The mechanism while a pin is dragged. No text is written, and the path is sent before the figures are worked out."""

from backstride.editor import reshaping, views
from backstride.editor.bench import Bench
from backstride.editor.fields import Fields
from backstride.editor.restating import trial_of
from backstride.editor.views import Figures, Picture
from inverse.program import costs


class Previews:
    """It keeps the last trial, whose figures are usually asked for next."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self._last: tuple[object, Bench] | None = None

    def picture(self, move: object) -> Picture:
        with costs.without_pauses():
            return views.picture(self._trial(move), None, rough=True)

    def figures(self, move: object) -> Figures:
        with costs.without_pauses():
            return views.figures(self._trial(move), rough=True)

    def _trial(self, move: object) -> Bench:
        if not self._last or self._last[0] != move:
            self._last = move, trial_of(reshaping.moved(self.bench, Fields(move)))[0]
        return self._last[1]
