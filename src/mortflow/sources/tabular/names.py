"""Words in cells: sexes, totals, signs for "missing", and labels that stay as they are."""

import re
import unicodedata

from mortflow.sources.tabular.remedies import setting
from mortflow.sources.tabular.sheet import Cells, Column

MISSING = (
    *("", ".", "..", "...", "…", ":", "-", "–", "—", "?"),
    *("na", "n/a", "n.a.", "nan", "nat", "null", "none", "<na>", "#n/a", "#div/0!"),
)
TOTALS = frozenset(
    {"total", "totals", "tot", "grandtotal", "subtotal", "sum", "all", "allages", "totalallages"}
    | {"overall", "gesamt", "insgesamt", "summe", "totale", "totaal", "totalt", "ensemble"}
)

_SEXES = {
    "female": "female females f fem woman women w girls femme femmes frauen weiblich mujer mujeres",
    "male": "male males m man men boys homme hommes h manner mannlich hombre hombres",
    "total": "total t both bothsexes all allsexes persons allpersons people combined unisex b",
}
SEX_NAMES = {word: sex for sex, words in _SEXES.items() for word in words.split()}

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")


def normal(text: str) -> str:
    """Letters and digits alone, without case or accents: "Person-years " is "personyears"."""
    if text.isascii() and text.isalnum():
        return text.lower()
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def sexes(column: Column) -> Cells:
    """Each cell as female, male or total."""
    known = dict(SEX_NAMES)
    if {"h", "m"} <= {normal(text) for text in column.cells.unique().tolist()}:
        del known["h"], known["m"]  # hombre and mujer, or homme and male
    known |= {normal(code): sex for code, sex in column.sheet.sex_codes.items()}
    found = column.each(lambda text: known.get(normal(text.removesuffix(".0"))))
    column.refuse(
        found.isna(),
        "is not a sex that is recognised.",
        "Write female, male or total, or look up what the codes mean and "
        f"{setting('sex_codes', {'CODE': 'male', 'OTHER_CODE': 'female'})}.",
    )
    return found.astype("str")


def labels(column: Column) -> Cells:
    """Names on one line, with accents stored in one way so that equal names compare equal."""

    def tidy(text: str) -> str:
        text = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", _COLOUR_CODE.sub("", text))
        return " ".join(unicodedata.normalize("NFC", text).split())

    return column.each(tidy).astype("str")


def is_total(text: str) -> bool:
    return normal(text) in TOTALS or normal(text.partition(" ")[0]) == "total"
