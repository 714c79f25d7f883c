#pragma once

#include <lacuna/io/formats/tags.h>
#include <lacuna/io/formats/tiff/handle.h>
#include <lacuna/io/formats/tiff/stack.h>
#include <lacuna/io/input_file.h>

// What the first page of a TIFF file says besides the layout of its samples.

namespace lacuna {

struct PageFields {
    Tags page;
    /// Carried::Exif, which is made of the page's fields and those that it points to.
    std::string exif;
    /// Carried::LookupTables.
    Tags tables;

    std::array<double, 2> density() const;
};

/// Those of the current page. `describesStack` says that its description is not for people.
PageFields readFields(const TiffHandle& tiff, InputFile& file, bool describesStack);

/// Gives the image the pixel size, colour profile, EXIF, XMP and palette of the fields.
void applyFields(const PageFields& fields, bool keepsColours, Metadata& metadata);

/// Whether a palette is one of ImageJ's lookup tables, which only colour the values.
bool isSmooth(const Tag& palette);

/// Sets the current page's resolution and colour profile.
void setPageFields(TIFF* tiff, const Image& image, const std::optional<Stack>& stack);

/// Sets all else that still holds of the image. Call it for the first page, before any samples are written.
void setFileFields(TIFF* tiff, const Image& image, const std::optional<Stack>& stack);

} // namespace lacuna
