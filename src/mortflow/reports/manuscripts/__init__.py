"""An author's own Markdown, with live numbers, figures, tables and sections from a run."""
