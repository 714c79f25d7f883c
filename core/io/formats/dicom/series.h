#pragma once

#include <lacuna/imaging/image.h>
#include <lacuna/io/formats/dicom/attributes.h>

namespace lacuna {

/// A new, globally unique identifier.
std::string newUid();

/// Numbers in the 16 letters that a decimal string may have.
Attribute decimals(std::initializer_list<double> numbers);

/// What the source gave of its acquisition, and on request of its patient and study.
Attributes carriedAttributes(const Metadata& metadata);
bool hasPatientDetails(const Attributes& carried);

/// All that the files of a new, derived series share, apart from the form of their pixels.
Attributes seriesAttributes(const Metadata& metadata, SampleType type, int channels);

} // namespace lacuna
