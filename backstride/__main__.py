"""`python -m backstride` runs the command."""

import sys

if __name__ == "__main__":
    from backstride.commands import main

    sys.exit(main())
