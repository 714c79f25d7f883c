#pragma once

#include <string>

namespace lacuna {

/// A choice of the user's that an error or a note is about. The core knows no flags and no menus: each front
/// end says what it calls these.
enum class Setting {
    RawLayout,
    Frame,
    AllFrames,
    Slice,
    Gray,
    FolderFormat,
    Overwrite,
    MaskLabels,
    InvertMask,
    KeepTransparent,
    Range,
    Sensitivity,
    PatientDetails,
};

using SettingNames = std::string (*)(Setting);

/// Sets the names for the whole process. With null, as at the start, they are those of the library's own
/// interface.
void nameSettings(SettingNames names);

std::string nameOf(Setting setting);

} // namespace lacuna
