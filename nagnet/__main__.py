import sys

from nagnet.cli import main

sys.exit(main())
