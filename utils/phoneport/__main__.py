"""`python -m phoneport`."""

import sys

from phoneport.cli.main import main

sys.exit(main())
