"""One module per source, named as in the config, each with a class `Settings`."""
