"""Invented data, written in the publishers' formats."""

import csv
import io
import itertools
import json

import numpy as np
import pandas as pd

STAMP = "\tLast modified: {date};  Methods Protocol: v6 (2017)"


def triangles(first_year=1970, last_year=2005, seed=0):
    """Deaths by Lexis triangle from age 80 to 109. They end before 108."""
    rows = [
        (year, age, year - age - upper)
        for year in range(first_year, last_year + 1)
        for age in range(80, 110)
        for upper in (0, 1)
    ]
    table = pd.DataFrame(rows, columns=["year", "age", "cohort"])
    mean = 3.0 * (108 - table["age"]).clip(lower=0)
    female, male = np.random.default_rng(seed).poisson([mean, mean / 2])
    return table.assign(female=female, male=male)


def hmd_file(title, header, rows, date="01 Jan 2020"):
    lines = ["".join(f"{cell:>12}" for cell in row) for row in [header.split(), *rows]]
    return "\n".join([f"Denmark, {title}{STAMP.format(date=date)}", "", *lines]) + "\n"


def _sexes(female, male):
    return [f"{value:.2f}" for value in (female, male, female + male)]


def hmd_lexis(table, **more):
    rows = []
    for year, cells in table.groupby("year"):
        rows += [[year, c.age, c.cohort, *_sexes(c.female, c.male)] for c in cells.itertuples()]
        rows.append([year, "110+", ".", *_sexes(1, 0)])
    return hmd_file(" Deaths (Lexis triangle)", "Year Age Cohort Female Male Total", rows, **more)


def hmd_squares(table, title="Deaths (period 1x1), "):
    sums = table.groupby(["year", "age"], as_index=False).sum()
    rows = [[c.year, c.age, *_sexes(c.female, c.male)] for c in sums.itertuples()]
    return hmd_file(title, "Year Age Female Male Total", rows)


def kannisto_thatcher(table):
    """The females, with 7 more lives in each cohort that has not reached 108 at the end."""
    ordered = table.sort_values(["cohort", "age", "year"], ascending=False)
    entering = ordered.groupby("cohort")["female"].cumsum()
    entering += 7 * (table["year"].max() - ordered["cohort"] < 108)
    lines = [
        f"{c.year},{c.age:4},{c.year - c.age - c.cohort + 1:4},{c.cohort:9},"
        f"{c.lives:9},{c.female:11}"
        for c in table.assign(lives=entering).itertuples()
    ]
    return "\n".join(["Year, Age,Triangle,Cohort, Population,  Deaths", *lines]) + "\n"


def death_record(number, born, died, action=" "):
    """`born` and `died` are (year, month, day)."""
    dates = "".join(f"{month:02}{day:02}{year:04}" for year, month, day in (died, born))
    return f"{action}{number:09}{'INVENTED':24}{'PERSON':30}V{dates}".ljust(100) + "\n"


def xtbml(name, *parts, content="Population Mortality"):
    """Each part maps age to rate."""
    tables = "".join(
        f"<Table><MetaData><ScalingFactor>0</ScalingFactor><Nation>Utopia</Nation>"
        f"<TableDescription>part {number}</TableDescription>"
        "<AxisDef><AxisName>Age</AxisName></AxisDef></MetaData>\n<Values><Axis>"
        + "\n".join(f'<Y t="{age}">{rate!r}</Y>' for age, rate in part.items())
        + "</Axis></Values></Table>"
        for number, part in enumerate(parts, 1)
    )
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n<XTbML><ContentClassification>'
        f"<ContentType>{content}</ContentType><TableName>{name}</TableName>"
        f"</ContentClassification>\n{tables}</XTbML>\n"
    )


class Cube:
    """A CSO table: each dimension's labels by its name, and an array of values."""

    def __init__(self, dimensions, values, updated="2020-09-29", code="VSA32"):
        self.dimensions, self.updated, self.code = dimensions, updated, code
        self.values = np.reshape(values, [len(labels) for labels in dimensions.values()])

    def shuffled(self, seed):
        random = np.random.default_rng(seed)
        axes = random.permutation(len(self.dimensions))
        values, dimensions = self.values.transpose(axes), {}
        for axis, name in enumerate(np.array(list(self.dimensions))[axes].tolist()):
            order = random.permutation(len(self.dimensions[name]))
            dimensions[name] = [self.dimensions[name][at] for at in order]
            values = values.take(order, axis)
        return Cube(dimensions, values, self.updated, self.code)

    def _ids(self):
        special = {"Statistic": "STATISTIC", "Year": "TLIST(A1)"}
        return [special.get(name, f"C0{at}V0{at}") for at, name in enumerate(self.dimensions)]

    def _flat(self, missing):
        return [missing if np.isnan(value) else value for value in self.values.ravel().tolist()]

    def _json(self, index):
        # Labels are written in the reverse order of the index, which alone counts.
        described = {
            code: {
                "label": name,
                "category": {
                    "index": index([f"k{at}" for at in range(len(labels))]),
                    "label": {f"k{at}": label for at, label in reversed([*enumerate(labels)])},
                },
            }
            for code, (name, labels) in zip(self._ids(), self.dimensions.items(), strict=True)
        }
        shape = {"id": self._ids(), "size": list(self.values.shape)}
        rest = {"label": "Invented", "updated": self.updated, "extension": {"matrix": self.code}}
        return dict(sorted(described.items())), shape, rest | {"value": self._flat(None)}

    def jsonstat2(self):
        described, shape, rest = self._json(list)
        return json.dumps({"class": "dataset", "dimension": described} | shape | rest)

    def jsonstat1(self):
        described, shape, rest = self._json(
            lambda codes: {code: at for at, code in reversed([*enumerate(codes)])}
        )
        return json.dumps({"dataset": {"dimension": described | shape} | rest})

    def jsonstat_sparse(self):
        table = json.loads(self.jsonstat2())
        values = {at: value for at, value in enumerate(table["value"]) if value is not None}
        return json.dumps(table | {"value": dict(reversed(values.items()))})

    def _csv(self, codes, quoting):
        names = ["Statistic Label" if name == "Statistic" else name for name in self.dimensions]

        def cells(first, second):
            return itertools.chain(*zip(first, second, strict=False)) if codes else second

        text = io.StringIO()
        writer = csv.writer(text, quoting=quoting)
        writer.writerow([*cells(self._ids(), names), "UNIT", "VALUE"])
        product = itertools.product(*self.dimensions.values())
        for labels, value in zip(product, self._flat(""), strict=True):
            writer.writerow([*cells(itertools.repeat("-"), labels), "Number", value])
        return text.getvalue()

    def csv_codes(self):
        return self._csv(True, csv.QUOTE_MINIMAL)

    def csv_labels(self):
        return "\ufeff" + self._csv(False, csv.QUOTE_ALL)

    def px(self):
        def quoted(texts):
            return ",\n".join(f'"{text}"' for text in texts)

        *stub, heading = self.dimensions
        lines = [
            f'CHARSET="UTF-16";\nMATRIX="{self.code}";\nTITLE="Invented; "\n"on two lines";',
            f'STUB={quoted(stub)};\nHEADING="{heading}";\nHEADING[ga]="Eile";',
            *(f'VALUES("{name}")={quoted(labels)};' for name, labels in self.dimensions.items()),
            "DATA=\n" + " ".join(map(str, self._flat('".."'))) + ";",
        ]
        return "\n".join(lines)


CSO_FORMATS = ("jsonstat1", "jsonstat2", "jsonstat_sparse", "csv_codes", "csv_labels", "px")


def life_table_cube(qx=(0.01, 0.2, 0.5), **more):
    """Males have these rates, and females half of them."""
    rates = np.array([qx, np.divide(qx, 2)])
    lx = 100_000 * np.cumprod(np.c_[[1, 1], 1 - rates[:, :-1]], axis=1)
    dimensions = {
        "Sex": ["Male", "Female"],
        "Age x": ["Birth", "1 year", *(f"{age} years" for age in range(2, len(qx)))],
        "Year": ["2016"],
        "Statistic": ["Ix", "dx", "qx", "Lx"],
    }
    return Cube(dimensions, np.stack([lx, lx * rates, rates, lx * (1 - rates / 2)], -1), **more)


def ssa_file(qx, sex="Females", by=""):
    rows = [
        f"2000,{age},{q!r},{1000 - age},1,999,5000,{60.5 - age},7,8,0.3,9,28.5,335.1"
        for age, q in enumerate(qx)
    ]
    return "\n".join(
        [
            "United States life table functions and actuarial functions at 2.3 percent interest",
            "based on the historical mortality probabilities used in the 2020 Trustees Report.",
            sex,
            f"{by},,,,,,,o,,,,,..,    ..    (12)",
            "Year,x,q(x),l(x),d(x),L(x),T(x),e(x),D(x),M(x),A(x),N(x),a(x),12a(x)",
            *rows,
        ]
    )


def prospects_file(mx):
    ages = [0, 1, *range(5, 200, 5)]
    rows = [f"900\tUtopia\t{age}\t{m!r}\t{m / 2!r}" for age, m in zip(ages, mx, strict=False)]
    return "\n".join(["country_code\tname\tage\t2015-2020\t2020-2025", *rows]) + "\n"


MODEL_TABLES = """type,sex,age,e0,mx,lx,Lx,sx
West,2,0,55.0,0.1,100000,93000,0.9
West,2,1,55.0,0.02,90000,340000,0.9
West,2,5,55.0,0.02,81000,4000000,0.0
West,1,0,57.5,0.1,100000,93000,0.9
West,1,1,57.5,0.02,80000,340000,0.9
West,1,5,57.5,0.02,60000,4000000,0.0
"""


def read_source(source, **settings):
    """Read a data set as the workflow does, through the JSON of its settings."""
    from mortflow.sources.registry import source_reader, source_settings

    model = source_settings(source)
    given = model(source=source, **settings).model_dump_json(exclude_unset=True)
    return source_reader(source).read(model.model_validate_json(given))


def written(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode() if isinstance(text, str) else text)
    return path
