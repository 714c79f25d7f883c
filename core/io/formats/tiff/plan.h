#pragma once

#include <lacuna/io/formats/tiff/ome.h>
#include <lacuna/io/formats/tiff/pages.h>
#include <lacuna/io/input_file.h>

namespace lacuna {

/// What the pages of a TIFF file are.
struct FilePlan {
    /// Their offsets, without thumbnails and transparency masks. For a large stack ImageJ lists only the
    /// first.
    std::vector<toff_t> pages;
    PageLayout layout;
    /// Whether ImageJ or OME-TIFF describes them, rightly or not.
    bool hasDescription = false;
    /// Without it every page is a slice.
    std::optional<Stack> stack;
    std::optional<OmeImage> ome;
    Notes notes;
    /// The page that holds a film scanner's infrared. It is not among `pages`.
    std::optional<toff_t> infrared;
};

/// It leaves the first page open.
FilePlan planFile(TiffHandle& tiff, InputFile& file, bool pagesAsSlices);

/// Makes a page the current one.
PageLayout openPage(TiffHandle& tiff, toff_t offset);

} // namespace lacuna
