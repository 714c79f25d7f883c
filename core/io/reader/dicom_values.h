#pragma once

#include <lacuna/io/reader/dicom_file.h>

#include <gdcmDataSet.h>

namespace lacuna {

/// Numbers in it are in the machine's byte order.
std::string_view elementBytes(const gdcm::DataSet& set, const gdcm::Tag& tag);

/// The value without its padding.
std::string textOf(const gdcm::DataSet& set, const gdcm::Tag& tag);

/// The numbers of a decimal or integer string, and none if the element is absent or empty.
std::vector<double> numbersOf(const gdcm::DataSet& set, const gdcm::Tag& tag);

std::vector<gdcm::DataSet> itemsOf(const gdcm::DataSet& set, const gdcm::Tag& tag);

/// The elements that hold for one frame. An enhanced file has them in functional groups, for each frame and
/// for all.
class Scope {
public:
    /// The frame's own group comes first.
    Scope(const gdcm::DataSet& file, const std::vector<const gdcm::DataSet*>& groups);

    /// The nearest set that has the element, or else the file's.
    const gdcm::DataSet& holding(const gdcm::Tag& tag) const;
    std::vector<double> numbers(const gdcm::Tag& tag) const { return numbersOf(holding(tag), tag); }
    std::string_view bytes(const gdcm::Tag& tag) const { return elementBytes(holding(tag), tag); }

private:
    const gdcm::DataSet& file_;
    std::vector<gdcm::DataSet> macros_;
};

/// The block for Carried::Dicom, from the scope of the first frame.
std::string carriedBlock(const Scope& scope, bool patientDetails);

/// The same as splitMosaic() for a grid of United Imaging's. It leaves any other picture alone.
void splitGrid(const gdcm::DataSet& set, DicomHeader& header);

/// Makes a slice of each tile of a Siemens mosaic, or adds a note that says why it cannot.
void splitMosaic(const gdcm::DataSet& set, DicomHeader& header);

} // namespace lacuna
