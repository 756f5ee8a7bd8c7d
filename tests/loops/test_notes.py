from concurrent.futures import ThreadPoolExecutor

import pytest

from loops.errors import BackstrideWarning, catching_notes, note, without_notes


def test_a_thread_that_catches_its_notes_leaves_those_of_others_alone():
    with pytest.warns(BackstrideWarning) as given, catching_notes() as caught, ThreadPoolExecutor(1) as other:
        note("Mine.")
        other.submit(note, "Theirs.").result()
        with without_notes():
            note("Nobody's.")
    assert (caught, [str(one.message) for one in given]) == (["Mine."], ["Theirs."])
