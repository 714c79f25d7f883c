#include <lacuna/io/formats/dicom/series.h>

#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <ctime>
#include <random>

// The modules of DICOM PS3.3 that an MR, a CT and a Secondary Capture image must have.

namespace lacuna {
namespace {

enum Tag : std::uint32_t {
    ImageType = 0x00080008,
    SopClass = 0x00080016,
    Modality = 0x00080060,
    SeriesDescription = 0x0008103e,
    BodyPart = 0x00180015,
    ScanningSequence = 0x00180020,
    SequenceVariant = 0x00180021,
    StudyUid = 0x0020000d,
    SeriesNumber = 0x00200011,
    ImageLaterality = 0x00200062,
};

constexpr std::size_t longestDecimal = 16;
constexpr std::size_t longestDescription = 64;
/// Viewers sort by the series' number, and scanners count from 1.
constexpr int seriesNumberStep = 1000;

std::string valueOf(const Attributes& attributes, std::uint32_t tag) {
    const auto found = attributes.find(tag);
    return found == attributes.end() ? std::string() : found->second.value;
}

void addDerivation(Attributes& attributes) {
    const std::time_t now = std::time(nullptr);
    std::tm local = {};
    localtime_r(&now, &local);
    const Attribute date = {
        "DA", fmt::format("{:04}{:02}{:02}", local.tm_year + 1900, local.tm_mon + 1, local.tm_mday)};
    const Attribute time = {"TM", fmt::format("{:02}{:02}{:02}", local.tm_hour, local.tm_min, local.tm_sec)};
    // Of the series, and of its content.
    attributes.insert({{0x00080021, date}, {0x00080023, date}, {0x00080031, time}, {0x00080033, time}});

    std::string description = "Restored with Lacuna";
    const std::string before = valueOf(attributes, SeriesDescription);
    if (before.starts_with("Restored"))
        description = before;
    else if (!before.empty())
        description =
            (description.size() + 2 + before.size() <= longestDescription ? description : "Restored") + ": " +
            before;
    // A cut must not split a letter of several bytes.
    std::size_t length = std::min(description.size(), longestDescription);
    while (length < description.size() && (description[length] & 0xc0) == 0x80)
        --length;
    description.resize(length);
    attributes[SeriesDescription] = {"LO", description};
    attributes[0x00082111] = {"ST", "Restored with Lacuna. Pixels may be estimates. Not for diagnosis."};
    const double number = std::clamp(parseNumber(valueOf(attributes, SeriesNumber)).value_or(1), 0.0, 1e9);
    attributes[SeriesNumber] = {"IS", std::to_string(static_cast<int>(number) + seriesNumberStep)};
    attributes[0x0020000e] = {"UI", newUid()};
    attributes[0x00080070] = {"LO", "Lacuna"};
    attributes[0x00181020] = {"LO", std::string(version())};
}

/// Attributes that must be there even if nothing is known of them.
void addEmpty(Attributes& attributes, std::initializer_list<std::pair<std::uint32_t, const char*>> required) {
    for (const auto& [tag, type] : required)
        attributes.insert({tag, {type, ""}});
}

void addMr(Attributes& attributes) {
    attributes[SopClass] = {"UI", "1.2.840.10008.5.1.4.1.1.4"};
    attributes[ImageType] = {"CS", "DERIVED\\SECONDARY\\OTHER"};
    attributes.insert({{ScanningSequence, {"CS", "RM"}}, {SequenceVariant, {"CS", "NONE"}}});
    // Scan options, acquisition type, repetition time, echo time and echo train length.
    addEmpty(
        attributes,
        {{0x00180022, "CS"}, {0x00180023, "CS"}, {0x00180080, "DS"}, {0x00180081, "DS"}, {0x00180091, "IS"}});
    constexpr std::uint32_t inversionTime = 0x00180082;
    if (valueOf(attributes, ScanningSequence).find("IR") != std::string::npos)
        addEmpty(attributes, {{inversionTime, "DS"}});
    else
        attributes.erase(inversionTime);
}

void addCt(Attributes& attributes) {
    attributes[SopClass] = {"UI", "1.2.840.10008.5.1.4.1.1.2"};
    attributes[ImageType] = {"CS", "DERIVED\\SECONDARY\\AXIAL"};
    // The tube's voltage, the acquisition's number, and a rescaling that the slices may replace.
    addEmpty(attributes, {{0x00180060, "DS"}, {0x00200012, "IS"}});
    attributes.insert({{0x00281052, decimals({0})}, {0x00281053, decimals({1})}});
}

void addSecondaryCapture(Attributes& attributes, bool isPlaced) {
    attributes[SopClass] = {"UI", "1.2.840.10008.5.1.4.1.1.7"};
    attributes[ImageType] = {"CS", "DERIVED\\SECONDARY"};
    // It was made on a workstation.
    attributes[0x00080064] = {"CS", "WSD"};
    attributes.insert({Modality, {"CS", "OT"}});
    // The letters of an orientation would not follow a picture that has been turned upright.
    if (isPlaced)
        attributes[0x00200020] = {"CS", ""};
    addEmpty(attributes, {{0x00200020, "CS"}});
}

} // namespace

std::string newUid() {
    // PS3.5 B.2: a random UUID as a decimal number under the root 2.25.
    std::random_device random;
    std::array<std::uint32_t, 4> words = {random(), (random() & ~0xf000U) | 0x4000U, random() >> 2 | 1U << 31,
                                          random()};
    std::string digits;
    while (std::ranges::max(words) > 0) {
        std::uint64_t remainder = 0;
        for (std::uint32_t& word : words) {
            remainder = remainder << 32 | word;
            word = remainder / 10;
            remainder %= 10;
        }
        digits += static_cast<char>('0' + remainder);
    }
    return "2.25." + std::string(digits.rbegin(), digits.rend());
}

Attribute decimals(std::initializer_list<double> numbers) {
    std::string list;
    for (const double number : numbers) {
        std::string text;
        for (int digits = 15; text.empty() || text.size() > longestDecimal; --digits)
            text = fmt::format("{:.{}g}", number + 0.0, digits);
        list += (list.empty() ? "" : "\\") + text;
    }
    return {"DS", list};
}

Attributes carriedAttributes(const Metadata& metadata) {
    return decodeAttributes(metadata.carried.get(Carried::Dicom));
}

bool hasPatientDetails(const Attributes& carried) {
    return std::ranges::any_of(
        carried, [](const auto& entry) { return entry.first == StudyUid || entry.first >> 16 == 0x10; });
}

Attributes seriesAttributes(const Metadata& metadata, SampleType type, int channels) {
    Attributes attributes = carriedAttributes(metadata);
    addDerivation(attributes);
    attributes.insert({StudyUid, {"UI", newUid()}});
    // The study's date, time, accession number, physician and ID, and the patient's name, ID, birth and sex.
    addEmpty(attributes, {{0x00080020, "DA"},
                          {0x00080030, "TM"},
                          {0x00080050, "SH"},
                          {0x00080090, "PN"},
                          {0x00200010, "SH"},
                          {0x00100010, "PN"},
                          {0x00100020, "LO"},
                          {0x00100030, "DA"},
                          {0x00100040, "CS"}});
    if (!attributes.contains(BodyPart) && !attributes.contains(ImageLaterality))
        addEmpty(attributes, {{0x00200060, "CS"}});
    if (metadata.affine) {
        // The frame of reference, and its landmark.
        attributes.insert({0x00200052, {"UI", newUid()}});
        addEmpty(attributes, {{0x00201040, "LO"}});
    }
    const std::string modality = valueOf(attributes, Modality);
    if (metadata.affine && channels == 1 && sampleSize(type) == 2 && (modality == "MR" || modality == "CT")) {
        (modality == "MR" ? addMr : addCt)(attributes);
        // How the patient lay.
        addEmpty(attributes, {{0x00185100, "CS"}});
    } else {
        addSecondaryCapture(attributes, metadata.affine.has_value());
    }
    return attributes;
}

} // namespace lacuna
