"""The built-in laws. Every law in a module of this folder is found by its name."""
