"""The Society of Actuaries' tables: by identity from the pymort package, or from XTbML files."""
