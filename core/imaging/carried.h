#pragma once

#include <lacuna/compat/shared_map.h>

namespace lacuna {

/// What else a file held that a writer can give back. Copies share the bytes. A block is as the file had it;
/// the writers leave out what must not go on.
class Carried : public compat::SharedMap {
public:
    enum Block {
        Exif, ///< A TIFF-structured block that begins with its byte order mark.
        Xmp,
        Texts,   ///< Keywords and texts in UTF-8, by turns, each ended by a zero.
        Palette, ///< Red, green and blue for each index. It is not written: it numbers a mask's labels.
        PngGamma,
        PngChromaticities,
        PngSrgb,
        PngCicp,
        GeoTiff, ///< This and the next are packTags() of TIFF fields.
        LookupTables,
        Stack, ///< The layout and calibration of a microscope's stack.
        Ome,   ///< All else that OME-TIFF says of that.
        NiftiMeaning,
        NiftiDescription,
        Mgh,   ///< The acquisition's settings, as they end an MGH file.
        Dicom, ///< This and the next are in formats/dicom/attributes.h.
        DicomSlices,
        MatlabName,
        MatlabOthers, ///< The file's other variables, as they were stored.
        Layers,       ///< In the first layer of a segmentation, the samples of the others.
        Table,        ///< A letter for the kind of name that a CSV file had, and then the file itself.
        BlockCount
    };

    using SharedMap::SharedMap;

    /// Empty if there is none. It is valid until the next change.
    std::string_view get(Block block) const;
    bool has(Block block) const { return !get(block).empty(); }
    /// No bytes remove the block.
    void set(Block block, std::string_view bytes);
    void setIfAbsent(Block block, std::string_view bytes);
    void append(Block block, std::string_view bytes);
};

} // namespace lacuna
