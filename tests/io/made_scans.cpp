#include "tests/io/made_scans.h"

#include "tests/io/made_files.h"

#include <gdcmImageChangeTransferSyntax.h>
#include <gdcmImageReader.h>
#include <gdcmImageWriter.h>
#include <minc.h>

#include <sstream>

namespace lacuna::test {
namespace {

using namespace std::string_literals;

std::string item(const std::string& content) {
    return "\xfe\xff\0\xe0"s + pack<std::uint32_t>({static_cast<double>(content.size())}) + content;
}

std::string encode(const DicomElements& elements) {
    std::string bytes;
    for (const auto& [tag, typed] : elements) {
        if (typed.empty())
            continue;
        const std::string type = typed.substr(0, 2);
        std::string value = typed.substr(2);
        value.resize((value.size() + 1) / 2 * 2, type == "UI" ? '\0' : ' ');
        const bool isFragments = type == "OB" && value.starts_with(item(""));
        const double length = isFragments ? 0xffffffff : static_cast<double>(value.size());
        bytes += pack<std::uint16_t>({1.0 * (tag >> 16), 1.0 * (tag & 0xffff)}) + type;
        bytes += type[0] == 'O' || type == "SQ" ? "\0\0"s + pack<std::uint32_t>({length})
                                                : pack<std::uint16_t>({length});
        bytes += value;
    }
    return bytes;
}

} // namespace

std::string number(double value) {
    return "US" + pack<std::uint16_t>({value});
}

std::string dicomSequence(const std::vector<DicomElements>& items) {
    std::string value = "SQ";
    for (const DicomElements& elements : items)
        value += item(encode(elements));
    return value;
}

std::string dicomFragments(const std::vector<std::string>& frames) {
    std::string value = "OB" + item("");
    for (const std::string& frame : frames)
        value += item(frame + std::string(frame.size() % 2, '\0'));
    return value + "\xfe\xff\xdd\xe0\0\0\0\0"s;
}

std::string dicomFile(DicomElements elements, const std::string& syntax) {
    const std::string mrImage = "UI1.2.840.10008.5.1.4.1.1.4";
    std::string name = patientName;
    name.insert(0, "PN");
    elements.insert({{0x00080016, mrImage},
                     {0x00080018, "UI1.2.3.4"},
                     {0x00100010, name},
                     {0x0020000e, "UI1.2.3"},
                     {0x00200032, "DS0\\0\\0"},
                     {0x00200037, R"(DS1\0\0\0\1\0)"},
                     {0x00280002, number(1)},
                     {0x00280004, "CSMONOCHROME2"},
                     {0x00280010, number(2)},
                     {0x00280011, number(3)},
                     {0x00280030, "DS2\\0.5"},
                     {0x00280100, number(16)},
                     {0x00280101, number(16)},
                     {0x00280102, number(15)},
                     {0x00280103, number(0)},
                     {0x7fe00010, "OW" + pack<std::uint16_t>({1, 2, 3, 4, 5, 6})}});
    const std::string meta = encode({{0x00020001, "OB\0\1"s},
                                     {0x00020002, mrImage},
                                     {0x00020003, "UI1.2.3.4"},
                                     {0x00020010, "UI" + syntax}});
    std::string preamble(132, '\0');
    return preamble.replace(128, 4, "DICM") +
           encode({{0x00020000, "UL" + pack<std::uint32_t>({static_cast<double>(meta.size())})}}) + meta +
           encode(elements);
}

std::string dicomValue(const std::string& dicom, std::uint32_t tag) {
    std::istringstream in(dicom);
    gdcm::Reader reader;
    reader.SetStream(in);
    reader.Read();
    const gdcm::ByteValue* value =
        reader.GetFile().GetDataSet().GetDataElement(gdcm::Tag(tag)).GetByteValue();
    const std::string text = value == nullptr ? "" : std::string(value->GetPointer(), value->GetLength());
    return text.substr(0, text.find_last_not_of(" \0"s) + 1);
}

std::string recompressed(const std::string& dicom, const std::string& syntax) {
    gdcm::Trace::WarningOff();
    std::istringstream in(dicom);
    gdcm::ImageReader reader;
    reader.SetStream(in);
    reader.Read();
    gdcm::ImageChangeTransferSyntax change;
    change.SetTransferSyntax(gdcm::TransferSyntax::GetTSType(syntax.c_str()));
    change.SetInput(reader.GetImage());
    std::ostringstream out;
    gdcm::ImageWriter writer;
    writer.SetStream(out);
    writer.SetFile(reader.GetFile());
    if (!change.Change())
        return {};
    writer.SetImage(change.GetOutput());
    return writer.Write() ? out.str() : std::string();
}

void writeMinc(const std::filesystem::path& path, int version) {
    const int file = micreate(path.c_str(), NC_CLOBBER | (version == 2 ? MI2_CREATE_V2 : MI2_CREATE_V1));
    const std::array names = {MIzspace, MIyspace, MIxspace};
    std::array<long, 3> start = {};
    std::array<long, 3> sides = {2, 2, 3};
    std::array<int, 3> dimensions = {};
    for (int i = 0; i < 3; ++i) {
        dimensions[i] = ncdimdef(file, names[i], sides[i]);
        const int axis = micreate_std_variable(file, names[i], NC_DOUBLE, 0, nullptr);
        miattputdbl(file, axis, MIstep, std::array{4, 3, -2}[i]);
        miattputdbl(file, axis, MIstart, 30 - 10 * i);
    }
    const int highest = micreate_std_variable(file, MIimagemax, NC_DOUBLE, 1, dimensions.data());
    const int lowest = micreate_std_variable(file, MIimagemin, NC_DOUBLE, 1, dimensions.data());
    const int image = micreate_std_variable(file, MIimage, NC_SHORT, 3, dimensions.data());
    miattputstr(file, image, MIsigntype, MI_SIGNED);
    miset_valid_range(file, image, std::array{0.0, 100.0}.data());
    ncendef(file);
    ncvarput(file, highest, start.data(), sides.data(), std::array{5.0, 150.0}.data());
    ncvarput(file, lowest, start.data(), sides.data(), std::array{0.0, 100.0}.data());
    const std::array<short, 12> stored = {0, 20, 40, 60, 80, 100, 0, 20, 40, 60, 80, 100};
    ncvarput(file, image, start.data(), sides.data(), stored.data());
    miclose(file);
}

} // namespace lacuna::test
