"""PX and JSON-stat files from any statistical office: life tables, or deaths and population."""
