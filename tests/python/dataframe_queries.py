"""The queries as users of Polars and pandas write them, with the column names that this gives."""

import polars as pl

KEYS = ["id1", "id2", "id3", "id4", "id5", "id6"]
JOINS = {
    "q1": ("small", "id1", "inner"),
    "q2": ("medium", "id2", "inner"),
    "q3": ("medium", "id2", "left"),
    "q4": ("medium", "id5", "inner"),
    "q5": ("big", "id3", "inner"),
}

POLARS = {
    "q1": lambda x: x.group_by("id1").agg(v1_sum=pl.sum("v1")),
    "q2": lambda x: x.group_by("id1", "id2").agg(pl.sum("v1")),
    "q3": lambda x: x.group_by("id3").agg(v1_sum=pl.sum("v1"), v3_mean=pl.mean("v3")),
    "q4": lambda x: x.group_by("id4").agg(pl.mean("v1", "v2", "v3")),
    "q5": lambda x: x.group_by("id6").agg(pl.sum("v1", "v2", "v3")),
    "q6": lambda x: x.group_by("id4", "id5").agg(v3_median=pl.median("v3"), v3_std=pl.std("v3")),
    "q7": lambda x: x.group_by("id3").agg(pl.max("v1") - pl.min("v2")),
    "q8": lambda x: x.drop_nulls("v3").group_by("id6").agg(pl.col("v3").top_k(2)).explode("v3"),
    "q9": lambda x: x.group_by("id2", "id4").agg(pl.corr("v1", "v2") ** 2),
    "q10": lambda x: x.group_by(KEYS).agg(pl.sum("v3"), pl.len()),
}


def by(x, *keys):
    return x.groupby(list(keys), dropna=False, sort=False, observed=True)


def correlations(x):
    """From moments, as `corr` takes a Python call for each group."""
    both = x.v1.notna() & x.v2.notna()
    a, b = x.v1.where(both), x.v2.where(both)
    means = by(x[["id2", "id4"]].assign(a=a, b=b, aa=a * a, bb=b * b, ab=a * b), "id2", "id4").mean()
    covariance = means.ab - means.a * means.b
    return (covariance**2 / (means.aa - means.a**2) / (means.bb - means.b**2)).to_frame("r2")


# Their keys are in the index.
PANDAS = {
    "q1": lambda x: by(x, "id1").agg({"v1": "sum"}),
    "q2": lambda x: by(x, "id1", "id2").agg({"v1": "sum"}),
    "q3": lambda x: by(x, "id3").agg({"v1": "sum", "v3": "mean"}),
    "q4": lambda x: by(x, "id4")[["v1", "v2", "v3"]].mean(),
    "q5": lambda x: by(x, "id6")[["v1", "v2", "v3"]].sum(),
    "q6": lambda x: by(x, "id4", "id5").v3.agg(["median", "std"]),
    "q7": lambda x: (by(x, "id3").v1.max() - by(x, "id3").v2.min()).to_frame("range"),
    "q8": lambda x: by(x.loc[x.v3.notna(), ["id6", "v3"]].sort_values("v3", ascending=False), "id6").head(2),
    "q9": correlations,
    "q10": lambda x: by(x, *KEYS).agg({"v3": "sum", "v1": "size"}),
}


def in_polars(tables, query, float_type=pl.Float64):
    def load(role):
        return pl.DataFrame(tables[role]).cast({pl.Float64: float_type})

    if "groupby" in tables:
        return POLARS[query](load("groupby"))
    right, key, how = JOINS[query]
    return load("lhs").join(load(right), on=key, how=how)


def in_pandas(tables, query):
    def load(role):
        return pl.DataFrame(tables[role]).to_pandas()

    if "groupby" in tables:
        return PANDAS[query](load("groupby"))
    right, key, how = JOINS[query]
    return load("lhs").merge(load(right), on=key, how=how)
