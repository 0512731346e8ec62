import runpy

import pytest
from processes import PROJECT

faults = runpy.run_path(str(PROJECT / "scripts/check_layers.py"))["faults"]


@pytest.mark.parametrize(
    ("files", "fault"),
    [
        ({"lp/a.c": "search/node.h"}, "not below it"),
        ({"cuts/a.c": "heuristics/b.h"}, "not below it"),
        ({"lp/a.h": "lp/b.h", "lp/b.h": "lp/a.h"}, "include each other"),
        ({"other/a.c": "support/bits.h"}, "in no layer"),
    ],
)
def test_an_include_against_the_layers_is_found(tmp_path, files, fault):
    for name, header in {"search/sound.c": "lp/lp.h", **files}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(f'#include "{header}"\n')
    [found] = faults(tmp_path)
    assert fault in found
