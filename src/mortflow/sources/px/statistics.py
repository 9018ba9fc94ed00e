"""What a statistic's label says that it is, and in which unit."""

import re

# The CSO spells lx with a capital i. Only the case tells lx from Lx.
_SYMBOLS = {
    "lx": r"[Il]\(?x\)?",
    "Lx": r"L\(?x\)?",
    "dx": r"(?i:d\(?x\)?)",
    "qx": r"(?i:q\(?x\)?)",
    "mx": r"(?i:m\(?x\)?)",
    "Tx": r"(?i:t\(?x\)?)",
    "ex": r"(?i:e[0o]?\(?x\)?)",
}
_WORDS = {
    "qx": r"(probabilit(y|ies)|risks?) of (death|dying)\b.*|death (probabilit|risk).*",
    "lx": r"(number of )?survivors\b.*|number (left alive|surviving)\b.*",
    "mx": r"(age.specific |central )*(death|mortality) rates?\b.*",
    "ex": r"(remaining )?life expectancy\b.*|expectation of life\b.*",
    "deaths": r"((revised|registered|number of|total) )*deaths( occurring| registered)?"
    r"(,? \(?(number|thousands?)\)?)?",
    "exposure": r"((estimated|mean|average|mid-year|resident|total) )*population"
    r"( estimates?)?( (from|since) \d{4}| (on |at )?\d\d? \w+\.?| \(persons in \w+\))?"
    r"(,? \(?(number|thousands?)\)?)?",
}
_OF_ITS_ERROR = re.compile(r"(?i)error|confidence|variance|deviation|\b(lower|upper)\b|standardi")
_PER = re.compile(r"(?i)(?:\bper |/ ?)1((?:[ ,.\u00a0]?0){2,6})\b")
_DIVISORS = {r"per ?mill?e\b|‰|per thousand": 1e3, r"per ?cent|%": 1e2}
_IN_THOUSANDS = re.compile(r"(?i)thousand|(?<![\d,. ])\s*\b(1[ ,.]?)?000s?\b")


def statistic(label: str) -> str | None:
    """The column that a label stands for, by its symbol, alone or in brackets, or by its words."""
    label = " ".join(label.split())[:200]
    if _OF_ITS_ERROR.search(label):
        return None
    for name, symbol in _SYMBOLS.items():
        if re.search(rf"^{symbol}($|[,:]| \(| per )|\({symbol}\)", label):
            return name
    return next((n for n, form in _WORDS.items() if re.fullmatch(form, label, re.IGNORECASE)), None)


def factor(name: str, words: str) -> float:
    """What to multiply by, as the label and the unit in `words` say."""
    if name in ("deaths", "exposure"):
        return 1e3 if _IN_THOUSANDS.search(words) else 1.0
    if name not in ("qx", "mx"):
        return 1.0
    if per := _PER.search(words):
        return float(10.0 ** -per[1].count("0"))
    return next((1 / by for form, by in _DIVISORS.items() if re.search(form, words.lower())), 1.0)
