import os
import sys

if __name__ == "__main__":
    # `python -m` puts the current folder first, where a user's own reports.py or screening.py would stand in for ours.
    # No other module is imported before this, for the same reason.
    if sys.path[0] == os.getcwd() != os.path.dirname(os.path.dirname(__file__)):  # noqa: PTH109, PTH120
        del sys.path[0]
    from fscreen.cli import main

    main()
