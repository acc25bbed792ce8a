"""The numbers of the paper's 3×3 figure, for the live view and for print."""

import xarray as xr

import shw_core as shw


def spectra_table(result: shw.Result, normalise: bool) -> xr.Dataset:
    """`value` at each of the result's angles, with the `mean` and envelopes of the first, as in the paper."""
    first = result.null.isel(angle=0, drop=True)
    table = result.table[["lower", "upper"]].isel(angle=0, drop=True)
    table = table.assign(value=result.table["value"], mean=first["mean"])
    return table / first["std"].where(first["statistic"] != "correlation", 1) if normalise else table


def axis_label(statistic: str, normalise: bool) -> str:
    return f"{statistic} / σ" if normalise and statistic != "correlation" else statistic
