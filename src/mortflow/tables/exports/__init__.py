"""Life tables in the formats that actuaries exchange. `artefacts.write_export` writes them."""
