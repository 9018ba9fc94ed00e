"""How a file is read or how far reading got, and the declarations that would read it."""
