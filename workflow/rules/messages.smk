# The last lines on the terminal: where the results are, or what was wrong with the input.

import sys
import time

from mortflow.runs.logs import errors_since

STARTED = time.time()


onsuccess:
    print(f"\nDone. Open {RUN}/index.html", file=sys.stderr)


onerror:
    for message in errors_since(Path(RUN, "logs"), STARTED):
        print(f"\n{message}\n", file=sys.stderr)
