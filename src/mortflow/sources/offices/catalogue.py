"""The formats that need no flag. To add one, add an entry, and its publisher to sources.bib."""

from mortflow.sources.offices.office import OPEN_AGE, Office

_ONS_NAMES = r"(?im)^\t*(age|x)\tmx\tqx\tlx\tdx\tex\b"
ONS = Office(
    title="National life tables of the Office for National Statistics",
    citation="ons",
    signature=(r"(?i)(national|single.year) life tables", r"(?is)\bmales\b.*\bfemales", _ONS_NAMES),
    names_row=_ONS_NAMES,
    last_column="ex",
    headings=("sex", "year"),
    constants={"population": r"(?i)life tables, (?!(?:fe)?males)([^,\d\n]+?)\s*(?:,|$)"},
)

_WONDER_AGES = r"(?!Infant)[^\t]*\b(Age Groups?|Ages)"
_WONDER_CAUSES = (
    r"[^\t\n:]*(ICD|Cause|cause|Injury|Drug/Alcohol|Place of Death|Weekday|Autopsy|Month)[^\t\n:]*"
)
CDC_WONDER = Office(
    title="Deaths and population from CDC WONDER",
    citation="cdc_wonder",
    signature=(
        r"(?m)^Notes\t(.*\t)?Deaths\b",
        r"(?m)^Notes\t.* Code\t|CDC WONDER|wonder\.cdc\.gov|^Query Parameters:",
    ),
    names_row=r"^Notes\t",
    columns={
        "year": "Year Code",
        "unused": r"Notes|.* Code|.*\bRate\b.*|.*%.*|Year",
        "deaths": "Deaths",
        "exposure": "Population",
        "age": _WONDER_AGES,
        "sex": "Gender|Sex",
        "parts": _WONDER_CAUSES,
        "population": ".+",
    },
    codes={"value": {"Not Applicable": "", "Not Available": "", "Suppressed": "", "Missing": ""}},
    constants={
        "sex": r"(?m)^(?:Gender|Sex): (Female|Male)$",
        "year": r"(?m)^Year(?:/Month)?: (\d{4})$",
        "population": r"(?m)^(?:Residence )?States?: ([^;(\n]+) \(\d+\)$",
    },
    vintage=r"Query Date: (\w+ \d+, +\d{4})",
    cautions={
        r"(?m)^Suppressed$|suppressed Deaths are hidden": (
            "CDC WONDER has suppressed counts under ten. An age with none left has no rate, and a "
            "sum over causes is too low. Export wider groups or more years."
        ),
        r"(?m)^(?!Dataset|Title|Group By|Suggested|Help|\d)[^\t\n:]{0,20}"
        r"(ICD|Cause|Injury|Drug/Alcohol|Place of Death|Weekday|Autopsy)[^\t\n:]{0,30}: ": (
            "The query chose only some causes or circumstances of death, so these are not the "
            "rates of all deaths, and a life table made of them overstates life expectancy."
        ),
        rf"(?m)^Notes\t(.*\t)?{_WONDER_CAUSES}\t": (
            "Deaths were added up over the causes in the file. If it has only some causes, or "
            "hides rows of under ten deaths, the rates are too low. For all deaths, export with "
            "totals or without grouping by cause."
        ),
        r"\(provisional and partial\)|\(partial\)": (
            "The latest year is partial: its deaths stand beside a whole year's population."
        ),
    },
    refusals={
        rf"^(?!.*\t{_WONDER_AGES}\t)": (
            "this export of CDC WONDER is not grouped by age.",
            'Export it again with "Group Results By" set to single-year ages or to age groups.',
        ),
        r"^(?!.*\tPopulation\b)": (
            "this export of CDC WONDER has no population.",
            'Export it again with the measure "Population".',
        ),
        r"\t(MCD - |Multiple Cause)": (
            "this export is grouped by multiple causes, which count a death once for each.",
            "Group it by underlying cause, or not by cause.",
        ),
    },
    footer=r"---|Dataset: .*",
    total_mark=("Notes", "Total"),
)

_WHO_MEASURES = (
    r"nqx - probability of dying between ages|nMx - age-specific death rate between ages"
    r"|lx - number of people left alive at age"
)
WHO = Office(
    title="Life tables of the World Health Organization",
    citation="who_life_tables",
    signature=(_WHO_MEASURES, r"(?im)^(.*\t)?Indicator\tAge Group\t"),
    names_row=r"(?i)\bIndicator\tAge Group\t",
    columns={"measure": "Indicator", "age": "(?i)Age Group"},
    headings=("sex", "year"),
)

DESTATIS = Office(
    title="Life tables of the Federal Statistical Office of Germany",
    citation="destatis",
    signature=(
        r"\b12621-\d{4}\b|Statistisches Bundesamt|Federal Statistical Office|\(Destatis\)",
        r"\[[ql]\(x\)\]",
    ),
    headings=("sex", "year", "measure"),
    codes={"value": {"-": "0", "x": "", "/": ""}},
    constants={"population": r"\b(Deutschland|Germany)\b"},
    vintage=r"(?:Stand|[Cc]reated|As at): ([\d./-]+)",
)

_EUROSTAT_NAMES = r"(?im)^([\w-]+\t)*(age|sex)\t([\w-]+\t)*[\w-]+\\(TIME_PERIOD|time) *\t"
EUROSTAT = Office(
    title="Mortality from Eurostat",
    citation="eurostat",
    signature=(_EUROSTAT_NAMES,),
    names_row=r"(?i)\\(TIME_PERIOD|time)\b",
    columns={"measure": "indic_de", "age": "age", "sex": "sex", "population": "geo"},
    headings=("year",),
    codes={
        "measure": {
            "DEATHRATE": "mx",
            "PROBDEATH": "qx",
            "SURVIVORS": "lx",
            "NUMBERDYING": "dx",
            "PYLIVED": "Lx",
            "TOTPYLIVED": "Tx",
            "LIFEXP": "ex",
        },
        "age": {"Y_OPEN": f"{OPEN_AGE}+"},
    },
    joins_labels=True,
    flags_values=True,
    nests_ages=True,
    counts_in_january=True,
)

_CANADA_NAMES = r"(?m)^REF_DATE\tGEO\tDGUID\t(.*\t)?Element\t"
STATISTICS_CANADA = Office(
    title="Life tables of Statistics Canada",
    citation="statistics_canada",
    signature=(_CANADA_NAMES, r"\((qx|lx)\)"),
    names_row=_CANADA_NAMES,
    columns={
        "year": "REF_DATE",
        "population": "GEO",
        "age": "Age group",
        "sex": "Sex|Gender",
        "measure": "Element",
        "value": "VALUE",
    },
)

_UN_NAMES = r"\tLocation\t.*\tTime\t.*\tAgeGrpStart\tAgeGrpSpan\tmx\tqx\b"
UN_LIFE_TABLES = Office(
    title="Life tables of World Population Prospects",
    citation="wpp",
    signature=(_UN_NAMES, r"\bLocID\t"),
    names_row=_UN_NAMES,
    columns={
        "population": "Location",
        "year": "Time",
        "sex": "Sex",
        "age": "AgeGrpStart",
        "width": "AgeGrpSpan",
        **{name: name for name in ("mx", "qx", "lx", "dx", "Lx", "Tx", "ex", "ax")},
    },
    code_column="LocID",
    projects_from=2020,
)

OFFICES = (ONS, CDC_WONDER, WHO, DESTATIS, EUROSTAT, STATISTICS_CANADA, UN_LIFE_TABLES)
