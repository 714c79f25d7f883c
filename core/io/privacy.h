#pragma once

#include <string_view>

// What must not go on from a file to its result, whichever format holds it.

namespace lacuna {

/// Whether a field of this name, in any scheme, tells where on Earth a picture was taken.
bool namesPosition(std::string_view name);

/// Whether a text gives coordinates, as in "geo:lat=48.86", "+48.858+002.294/", "48.8584, 2.2945" or "48°51'N
/// 2°17'E".
bool givesPosition(std::string_view text);

/// Whether a field of this name is one that a converter has copied from DICOM.
bool namesPatientDetail(std::string_view name);

/// The one test that every carried text must pass. Either part may be empty. A text is private if it gives
/// coordinates, or holds a field such as "PatientName=" itself.
bool isPrivate(std::string_view name, std::string_view text);

} // namespace lacuna
