#include <lacuna/patches/fill_key.h>

#include <bit>

namespace lacuna::patches {
namespace {

class Hash {
public:
    void addWord(std::uint64_t word) { value_ = std::rotl(value_ ^ word, 29) * 0x9e3779b97f4a7c15 + 1; }
    void addNumber(double number) { addWord(std::bit_cast<std::uint64_t>(number)); }
    void addText(std::string_view text) { addWord(std::hash<std::string_view>()(text)); }
    void addBytes(const void* bytes, std::size_t count) { addText({static_cast<const char*>(bytes), count}); }
    std::uint64_t value() const { return value_; }

private:
    std::uint64_t value_ = 0;
};

/// Missing samples may hold anything, and are left out.
void addKnown(Hash& hash, const InverseProblem& problem, const Box& box) {
    const Image& image = problem.image;
    const std::size_t size = sampleSize(image.type());
    forRows(box, [&](Voxel row) {
        const std::uint8_t* const begin = &problem.missing(row);
        const std::uint8_t* const end = begin + box.sides().x;
        for (const std::uint8_t* first = std::find(begin, end, 0); first != end;) {
            const std::uint8_t* const last = std::find(first, end, 1);
            for (int channel = 0; channel < image.storedChannels(); ++channel)
                hash.addBytes(&image.bytes(channel)[(image.index(row.x, row.y) + (first - begin)) * size],
                              (last - first) * size);
            first = std::find(last, end, 0);
        }
    });
}

void addSettings(Hash& hash, const Task& task) {
    for (const auto& [name, value] : task.parameters.values())
        hash.addText(name + toString(value));
    const Image& image = task.problem.image;
    const Metadata& metadata = image.metadata();
    for (const int number : {image.width(), image.height(), image.channels(), static_cast<int>(image.type()),
                             static_cast<int>(metadata.content)})
        hash.addWord(number);
    const Range none{0, 0};
    for (const Range& pair : {Range{metadata.slope, metadata.intercept}, metadata.range.value_or(none),
                              metadata.chosenRange.value_or(none)}) {
        hash.addNumber(pair.low);
        hash.addNumber(pair.high);
    }
}

} // namespace

FillCache::Key fillKeyOf(const Task& task, const Site& site, const Blocks& blocks) {
    const Box donor = task.source ? task.source->donorFor(site.area) : Box();
    Hash hash;
    addSettings(hash, task);
    for (int y = 0; y < site.roles.height(); ++y) {
        const std::span<const std::uint8_t> roles = site.roles.row(y);
        const auto isSeen = [](std::uint8_t role) { return role != Site::Far; };
        for (auto first = std::ranges::find_if(roles, isSeen); first != roles.end();) {
            const auto last = std::find_if_not(first, roles.end(), isSeen);
            const Voxel corner =
                site.area.low + Voxel{static_cast<int>(first - roles.begin()), y, 0} * blockSide;
            addKnown(
                hash, task.problem,
                boxAt(corner, {static_cast<int>(last - first) * blockSide, blockSide, 1}).within(site.area));
            first = std::find_if(last, roles.end(), isSeen);
        }
    }
    if (!donor.empty()) {
        addKnown(hash, task.problem, donor);
        for (const Box& box : {site.area, donor})
            forRows(box, [&](Voxel row) { hash.addBytes(&task.source->mask()(row), box.sides().x); });
    }
    FillCache::Key key = keyOf(site, blocks, donor);
    key.push_back(hash.value());
    return key;
}

} // namespace lacuna::patches
