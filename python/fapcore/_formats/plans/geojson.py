"""A plan as GeoJSON (RFC 7946): a point for each row, with the other columns as its properties."""

from __future__ import annotations

import json
from typing import Any

from fapcore._errors import InputError
from fapcore._files import documents
from fapcore._files.source import Source
from fapcore._formats.plans.columns import Columns, PlanColumns
from fapcore._model.instance import Instance, details_of
from fapcore._tables.vocabulary import keyword

_UNIT = "frequency unit"  # a property of each point, since map programs drop other members


def check_coordinates(problem: Instance | None) -> None:
    """Raise InputError unless the problem says where on the Earth its links are."""
    details = details_of(problem) if problem else {}
    if not any(value is not None for value in details.get("lat", ())):
        found = "x and y, which do not say where on the Earth" if "x" in details else "none"
        raise InputError(
            f"GeoJSON needs latitudes and longitudes, and the network has {found}; "
            "give its table of links the columns lat and lon, or write the plan as CSV"
        )


def geojson_bytes(columns: PlanColumns) -> bytes:
    """The file. A row with no coordinates is a feature with no geometry."""
    named = columns.named()
    if columns.unit:
        named[_UNIT] = [columns.unit] * len(columns.links)
    rows = (dict(zip(named, row, strict=True)) for row in zip(*named.values(), strict=True))
    features = documents.one_a_line([documents.as_json(_feature(row)) for row in rows])
    text = f'{{\n  "type": "FeatureCollection",\n  "features": {features}\n}}\n'
    return text.encode(errors="backslashreplace")


def _feature(properties: dict[str, Any]) -> dict[str, Any]:
    position = [properties.pop("lon"), properties.pop("lat")]
    is_placed = all(isinstance(degrees, int | float) for degrees in position)
    point = {"type": "Point", "coordinates": position} if is_placed else None
    return {"type": "Feature", "geometry": point, "properties": properties}


def geojson_columns(source: Source) -> Columns | None:
    """The properties of a collection's features, by name; None for any other file."""
    if not documents.is_json(source) or '"FeatureCollection"' not in source.text:
        return None
    try:
        document = json.loads(source.text)
    except (RecursionError, ValueError):
        return None  # to be reported as any damaged JSON is
    if not isinstance(document, dict) or document.get("type") != "FeatureCollection":
        return None
    features = document.get("features")
    if not isinstance(features, list) or not features or not all(map(_has_properties, features)):
        raise source.error(
            "this is a GeoJSON map, but no plan; "
            "each feature needs the properties link and frequency"
        )
    rows = [feature["properties"] for feature in features]
    names = dict.fromkeys(name for row in rows for name in row)
    return _with_units({name: [row.get(name) for row in rows] for name in names})


def _has_properties(feature: object) -> bool:
    return isinstance(feature, dict) and isinstance(feature.get("properties"), dict)


def _with_units(columns: Columns) -> Columns:
    """The columns with each row's unit moved into its frequencies."""
    if units := columns.pop(_UNIT, None):
        for name, cells in columns.items():
            if keyword(name).rstrip("0123456789") == "frequency":
                cells[:] = [
                    f"{cell} {unit}" if unit and isinstance(cell, int | float) else cell
                    for cell, unit in zip(cells, units, strict=True)
                ]
    return columns
