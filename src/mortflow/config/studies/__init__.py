"""One module per kind of study, named as in the config, each with a class `Settings`."""
