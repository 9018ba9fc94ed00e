"""One folder per kind of study: settings in, named tables out."""
