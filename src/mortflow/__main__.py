"""`python -m mortflow` is the mortflow command."""

from mortflow.cli.main import main

raise SystemExit(main())
