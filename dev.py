"""Set up, test, demonstrate and build Headland. Run `python dev.py --help`."""

import sys

# This file must parse in any Python, to give this message.
if sys.version_info[:2] not in ((3, 11), (3, 13)):
    sys.exit(
        "Headland needs Python 3.11 (Blender 4.5) or 3.13 (Blender 5.2), the versions that Blender is "
        "published for, and this is Python " + sys.version.split()[0] + "; try 'python3.11 dev.py'."
    )

from tooling.commands import main

sys.exit(main())
