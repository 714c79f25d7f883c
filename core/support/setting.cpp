#include <lacuna/support/setting.h>

#include <atomic>

namespace lacuna {
namespace {

std::string inTheLibrary(Setting setting) {
    switch (setting) {
    case Setting::RawLayout:
        return "ReadOptions::raw";
    case Setting::Frame:
        return "ReadOptions::frame";
    case Setting::AllFrames:
        return "readFrames()";
    case Setting::Slice:
        return "Recipe::slice";
    case Setting::Gray:
        return "Recipe::gray";
    case Setting::FolderFormat:
        return "writeDicomFolder()";
    case Setting::Overwrite:
        return "Overwrite::Allow";
    case Setting::MaskLabels:
        return "MaskOptions::labels";
    case Setting::InvertMask:
        return "MaskOptions::invert";
    case Setting::KeepTransparent:
        return "Transparent::Keep";
    case Setting::Range:
        return "Recipe::range";
    case Setting::Sensitivity:
        return "DamageSearch::sensitivity";
    case Setting::PatientDetails:
        return "ReadOptions::patientDetails";
    }
    return {};
}

std::atomic<SettingNames> chosenNames = inTheLibrary;

} // namespace

void nameSettings(SettingNames names) {
    chosenNames = names != nullptr ? names : inTheLibrary;
}

std::string nameOf(Setting setting) {
    return chosenNames.load()(setting);
}

} // namespace lacuna
