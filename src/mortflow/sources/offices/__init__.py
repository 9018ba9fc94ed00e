"""The formats of national and international offices, each a signature and a declared layout."""
