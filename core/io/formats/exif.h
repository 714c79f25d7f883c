#pragma once

#include <lacuna/io/formats/tags.h>
#include <lacuna/io/image_file.h>

#include <string_view>

namespace lacuna {

/// What comes before the block in a JPEG file, and how much one segment holds after that.
constexpr std::string_view exifPrefix{"Exif\0\0", 6};
constexpr std::size_t mostExifInJpeg = 65533 - exifPrefix.size();

/// The directories of a block, but for the thumbnail's.
struct Exif {
    Tags main;
    Tags camera;
    Tags interoperability;
    Tags position;
};

/// What can be read of a block that begins with its byte order mark.
Exif readExif(std::string_view block);
/// Such a block; empty if there is no field.
std::string exifBlock(const Exif& exif);
std::string withoutExifPrefix(std::string_view block);

/// The EXIF that an image carries, without the position, the maker's notes, which may hold both that and a
/// preview, and what turning the picture or converting it to gray made untrue.
Exif lastingExif(const Image& image);

/// The fields of a main directory that are for people: the title, author, camera, date and the like.
Tags textFields(const Tags& main);
/// Whether it has more than the name of a program.
bool tellsOfItsMaking(const Exif& exif);
/// Whether reading has turned the picture upright.
bool wasTurned(const Exif& exif);

/// The orientation, 1 to 8, in a block of EXIF data that begins with its byte order mark. It is 1 if absent.
int exifOrientation(std::string_view block);

/// Takes the size of a pixel from the EXIF of an upright picture whose format has not given one.
void takeDensityFromExif(Metadata& metadata);

/// Turns the picture as an EXIF or TIFF orientation says. No writer stores one, so it is never applied twice.
void applyOrientation(LoadedImage& loaded, int orientation);

} // namespace lacuna
