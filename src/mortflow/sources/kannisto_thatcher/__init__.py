"""The Kannisto-Thatcher database: deaths and survivors by Lexis triangle from age 80."""
