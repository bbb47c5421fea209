import sys

from profmon_core.cli import main

sys.exit(main())
