"""import-linter sees only imports. The framework must not know its auction plugin by name."""

from pathlib import Path

import nagnet

PACKAGE = Path(nagnet.__file__).parent


def test_nothing_in_the_framework_names_the_auction_package():
    files = [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.template")]
    naming = [file for file in files if "nagnet_wdp" in file.read_text()]
    assert PACKAGE / "api/code_digest.py" in files
    assert naming == [PACKAGE / "cli/new.py"]  # which keeps a new project from taking that name
