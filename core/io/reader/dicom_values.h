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

/// The block for Carried::Dicom.
std::string carriedBlock(const gdcm::DataSet& set, bool patientDetails);

/// Makes a slice of each tile of a Siemens mosaic, or adds a note that says why it cannot.
void splitMosaic(const gdcm::DataSet& set, DicomHeader& header);

} // namespace lacuna
