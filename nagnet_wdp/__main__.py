import sys

from nagnet_wdp.cli import main

sys.exit(main())
