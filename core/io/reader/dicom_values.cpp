#include <lacuna/io/reader/dicom_values.h>

#include <lacuna/io/formats/dicom/attributes.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>
#include <gdcmSequenceOfItems.h>

#include <cmath>

namespace lacuna {
namespace {

using gdcm::DataSet;
using gdcm::Tag;

struct Wanted {
    std::uint32_t tag;
    const char* type;
};

/// How the pictures were taken and are to be shown. None of it is free text, a date or an identifier.
constexpr std::array<Wanted, 26> acquisition = {{
    {0x00080060, "CS"}, // Modality
    {0x00180015, "CS"}, // Body Part Examined
    {0x00180020, "CS"}, // Scanning Sequence
    {0x00180021, "CS"}, // Sequence Variant
    {0x00180022, "CS"}, // Scan Options
    {0x00180023, "CS"}, // MR Acquisition Type
    {0x00180050, "DS"}, // Slice Thickness
    {0x00180060, "DS"}, // KVP
    {0x00180080, "DS"}, // Repetition Time
    {0x00180081, "DS"}, // Echo Time
    {0x00180082, "DS"}, // Inversion Time
    {0x00180087, "DS"}, // Magnetic Field Strength
    {0x00180091, "IS"}, // Echo Train Length
    {0x00181060, "DS"}, // Trigger Time
    {0x00181314, "DS"}, // Flip Angle
    {0x00185100, "CS"}, // Patient Position
    {0x00185101, "CS"}, // View Position
    {0x00200011, "IS"}, // Series Number
    {0x00200020, "CS"}, // Patient Orientation
    {0x00200060, "CS"}, // Laterality
    {0x00200062, "CS"}, // Image Laterality
    {0x00280301, "CS"}, // Burned In Annotation
    {0x00281050, "DS"}, // Window Center
    {0x00281051, "DS"}, // Window Width
    {0x00281054, "LO"}, // Rescale Type
    {0x00282110, "CS"}, // Lossy Image Compression
}};

/// What files a new series under the same patient and study.
constexpr std::array<Wanted, 18> patientAndStudy = {{
    {0x00080005, "CS"}, // Specific Character Set
    {0x00080020, "DA"}, // Study Date
    {0x00080030, "TM"}, // Study Time
    {0x00080050, "SH"}, // Accession Number
    {0x00080090, "PN"}, // Referring Physician's Name
    {0x00081030, "LO"}, // Study Description
    {0x0008103e, "LO"}, // Series Description
    {0x00100010, "PN"}, // Patient's Name
    {0x00100020, "LO"}, // Patient ID
    {0x00100021, "LO"}, // Issuer of Patient ID
    {0x00100030, "DA"}, // Patient's Birth Date
    {0x00100040, "CS"}, // Patient's Sex
    {0x00101010, "AS"}, // Patient's Age
    {0x00101020, "DS"}, // Patient's Size
    {0x00101030, "DS"}, // Patient's Weight
    {0x0020000d, "UI"}, // Study Instance UID
    {0x00200010, "SH"}, // Study ID
    {0x00200052, "UI"}, // Frame of Reference UID
}};

constexpr std::uint32_t laterality = 0x00200060;
constexpr std::size_t longestCarried = 1024;

} // namespace

std::string_view elementBytes(const DataSet& set, const Tag& tag) {
    const gdcm::ByteValue* value =
        set.FindDataElement(tag) ? set.GetDataElement(tag).GetByteValue() : nullptr;
    return value != nullptr ? std::string_view(value->GetPointer(), value->GetLength()) : std::string_view();
}

std::string textOf(const DataSet& set, const Tag& tag) {
    std::string text(elementBytes(set, tag));
    std::erase_if(text, [](char letter) { return letter == ' ' || letter == '\0'; });
    return text;
}

std::vector<double> numbersOf(const DataSet& set, const Tag& tag) {
    const std::string text = textOf(set, tag);
    std::vector<double> numbers;
    for (const std::string& part : text.empty() ? std::vector<std::string>() : split(text, '\\'))
        numbers.push_back(parseNumber(part.substr(part.starts_with('+') ? 1 : 0)).value_or(NAN));
    return numbers;
}

std::vector<DataSet> itemsOf(const DataSet& set, const Tag& tag) {
    std::vector<DataSet> items;
    if (!set.FindDataElement(tag))
        return items;
    const gdcm::SmartPointer<gdcm::SequenceOfItems> sequence = set.GetDataElement(tag).GetValueAsSQ();
    for (std::size_t i = 1; sequence != nullptr && i <= sequence->GetNumberOfItems(); ++i)
        items.push_back(sequence->GetItem(i).GetNestedDataSet());
    return items;
}

Scope::Scope(const DataSet& file, const std::vector<const DataSet*>& groups) : file_(file) {
    // The macros that Lacuna reads: frame content, position, orientation, pixel measures, value
    // transformation, window, MR timing, modifier, echo, diffusion and frame type, cardiac synchronisation,
    // and segment.
    constexpr std::array<std::uint32_t, 13> macros = {
        0x00209111, 0x00209113, 0x00209116, 0x00289110, 0x00289145, 0x00289132, 0x00189112,
        0x00189115, 0x00189114, 0x00189117, 0x00189226, 0x00189118, 0x0062000a};
    const Tag gradientDirection(0x18, 0x9076);
    for (const DataSet* group : groups) {
        for (const std::uint32_t macro : macros) {
            for (const DataSet& item : itemsOf(*group, Tag(macro))) {
                macros_.push_back(item);
                std::ranges::move(itemsOf(item, gradientDirection), std::back_inserter(macros_));
            }
        }
    }
}

const DataSet& Scope::holding(const Tag& tag) const {
    const auto found =
        std::ranges::find_if(macros_, [&](const DataSet& macro) { return macro.FindDataElement(tag); });
    return found != macros_.end() ? *found : file_;
}

std::string carriedBlock(const Scope& scope, bool patientDetails) {
    Attributes attributes;
    const auto take = [&](std::span<const Wanted> list) {
        for (const auto& [number, type] : list) {
            const DataSet& set = scope.holding(Tag(number));
            const std::string_view value = elementBytes(set, Tag(number));
            // An empty laterality says that the body part has two sides.
            const bool saysSomething = !textOf(set, Tag(number)).empty() ||
                                       (number == laterality && set.FindDataElement(Tag(number)));
            if (saysSomething && value.size() <= longestCarried)
                attributes[number] = {type, std::string(value)};
        }
    };
    take(acquisition);
    // An enhanced file gives the echo time and the inversion time as binary numbers.
    for (const auto& [enhanced, plain] :
         {std::pair<std::uint32_t, std::uint32_t>(0x00189082, 0x00180081), {0x00189079, 0x00180082}}) {
        if (const double time = numberAt<double>(scope.bytes(Tag(enhanced)), 0, std::endian::native);
            std::isnormal(time))
            attributes.insert({plain, {"DS", fmt::format("{:.9g}", time)}});
    }
    if (patientDetails)
        take(patientAndStudy);
    constexpr std::uint32_t pixelRepresentation = 0x00280103;
    attributes[pixelRepresentation] = {
        "US",
        bytesOf(numberAt<std::uint16_t>(scope.bytes(Tag(pixelRepresentation)), 0, std::endian::native))};
    return encodeAttributes(attributes);
}

} // namespace lacuna
