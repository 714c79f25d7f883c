#pragma once

#include <lacuna/io/formats/tags.h>
#include <lacuna/io/image_file.h>

// GeoTIFF's place on the map, and GDAL's no-data value.

namespace lacuna {

/// As the file stores it: in a palette picture it is an index.
std::optional<double> noDataOf(const Tags& tags, SampleType type);

/// Carries the place. `turned` says that the picture is not held as the fields describe it.
void readGeoTags(const Tags& tags, bool turned, LoadedImage& loaded);

/// The fields that still hold for the image.
Tags geoTagsOf(const Image& image);

/// The EPSG code of its coordinate system, or 0 if it names none.
int coordinateSystem(const Metadata& metadata);

/// Takes the middle of a pixel to the coordinates of its map, if it has a regular place on one.
std::optional<Affine> placeOnMap(const Metadata& metadata);

} // namespace lacuna
