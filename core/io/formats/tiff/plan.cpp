#include <lacuna/io/formats/tiff/plan.h>

#include <lacuna/io/samples.h>

#include <fmt/format.h>

#include <utility>

namespace lacuna {
namespace {

/// libtiff takes a cut in the link to the next page for the last page, and shows a picture whose palette is
/// cut off or absent as gray.
void requireWholePage(const TiffHandle& tiff, InputFile& file) {
    const bool isBig = TIFFIsBigTIFF(tiff.get()) != 0;
    const std::endian order = TIFFIsBigEndian(tiff.get()) != 0 ? std::endian::big : std::endian::little;
    const std::size_t wordSize = isBig ? 8 : 4;
    file.seek(TIFFCurrentDirOffset(tiff.get()));
    const std::uint64_t entries = isBig ? numberAt<std::uint64_t>(file.text(8), 0, order)
                                        : numberAt<std::uint16_t>(file.text(2), 0, order);
    for (std::uint64_t i = 0; i < entries; ++i) {
        const std::string entry = file.text(4 + 2 * wordSize);
        if (numberAt<std::uint16_t>(entry, 0, order) == TIFFTAG_PHOTOMETRIC &&
            numberAt<std::uint16_t>(entry, 4 + wordSize, order) == PHOTOMETRIC_PALETTE &&
            tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) != PHOTOMETRIC_PALETTE)
            throw Error("the TIFF file's palette is truncated or missing");
    }
    file.expect(wordSize);
}

struct Pages {
    std::vector<toff_t> pictures;
    /// Those that call themselves transparency masks. Thumbnails are in neither list.
    std::vector<toff_t> masks;
};

Pages findPages(TiffHandle& tiff, InputFile& file) {
    Pages pages;
    const toff_t first = TIFFCurrentDirOffset(tiff.get());
    while (true) {
        requireWholePage(tiff, file);
        if (const auto type = tiff.field<std::uint32_t>(TIFFTAG_SUBFILETYPE);
            (type & FILETYPE_REDUCEDIMAGE) == 0)
            ((type & FILETYPE_MASK) == 0 ? pages.pictures : pages.masks)
                .push_back(TIFFCurrentDirOffset(tiff.get()));
        if (TIFFLastDirectory(tiff.get()) != 0)
            return pages.pictures.empty() ? Pages{{first}} : pages;
        if (TIFFReadDirectory(tiff.get()) == 0)
            tiff.fail();
    }
}

/// Scanners store infrared as a gray page of the picture's size. Some call it a mask, and some let it follow
/// a colour picture as a plain page. A true mask has a colour model of its own.
std::optional<toff_t> takeInfrared(TiffHandle& tiff, Pages& pages) {
    const PageLayout picture = openPage(tiff, pages.pictures[0]);
    std::vector<toff_t> candidates = pages.pictures.size() == 1 ? pages.masks : std::vector<toff_t>();
    if (pages.pictures.size() == 2 && picture.photometric == PHOTOMETRIC_RGB)
        candidates = {pages.pictures[1]};
    for (const toff_t page : candidates) {
        if (TIFFSetSubDirectory(tiff.get(), page) == 0 ||
            tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) != PHOTOMETRIC_MINISBLACK)
            continue;
        if (const PageLayout layout = pageLayout(tiff);
            layout.extent == picture.extent && layout.samples == 1 && layout.bits >= 8) {
            pages.pictures.resize(1);
            return page;
        }
    }
    return std::nullopt;
}

/// Whether further slices follow the first page's samples. Throws Error if the file ends among them.
bool holdsUnlistedSlices(const TiffHandle& tiff, const InputFile& file, const PageLayout& layout, int count) {
    const auto field = [&](ttag_t tag) { return tiff.field<std::uint16_t>(tag); };
    const bool isPlain = field(TIFFTAG_COMPRESSION) == COMPRESSION_NONE && TIFFIsTiled(tiff.get()) == 0 &&
                         !layout.isPacked() && !layout.needsRgbConversion &&
                         layout.samples == layout.keptSamples &&
                         (layout.samples == 1 || field(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG);
    const std::uint64_t start = std::min(TIFFGetStrileOffset(tiff.get(), 0), file.size());
    const std::uint64_t slices =
        isPlain ? (file.size() - start) / (layout.extent.count() * layout.samples * layout.bits / 8) : 0;
    // Programs that take one picture out of a stack keep its description.
    if (slices >= 2 && std::cmp_less(slices, count))
        throwTruncated();
    return slices >= 2;
}

void planImageJ(const TiffHandle& tiff, const InputFile& file, FilePlan& plan) {
    Stack& stack = *plan.stack;
    const int described = stack.frames() * stack.depth();
    const int pages = static_cast<int>(plan.pages.size());
    if (described == pages || (pages == 1 && holdsUnlistedSlices(tiff, file, plan.layout, described)))
        return;
    if (described > 1)
        plan.notes.push_back(
            fmt::format("ImageJ describes {} pictures but the file has {}, so every page is taken as a slice",
                        described, pages));
    stack.channels = stack.moments = 1;
    stack.slices = pages;
}

} // namespace

PageLayout openPage(TiffHandle& tiff, toff_t offset) {
    if (TIFFSetSubDirectory(tiff.get(), offset) == 0)
        tiff.fail();
    return pageLayout(tiff);
}

FilePlan planFile(TiffHandle& tiff, InputFile& file, bool pagesAsSlices) {
    Pages pages = findPages(tiff, file);
    FilePlan plan{.infrared = takeInfrared(tiff, pages)};
    plan.pages = std::move(pages.pictures);
    plan.layout = openPage(tiff, plan.pages[0]);
    const std::string description = tiff.field<const char*>(TIFFTAG_IMAGEDESCRIPTION, "");
    plan.ome = parseOme(description, static_cast<int>(plan.pages.size()), plan.layout.samples, plan.notes);
    plan.stack = plan.ome ? plan.ome->stack : parseStack(description);
    if (!plan.stack)
        plan.stack = parseArrayShape(description, static_cast<int>(plan.pages.size()), plan.layout.samples,
                                     plan.notes);
    plan.hasDescription = plan.stack || !plan.notes.empty();
    if (pagesAsSlices)
        return {.pages = plan.pages,
                .layout = plan.layout,
                .hasDescription = plan.hasDescription,
                .infrared = plan.infrared};
    if (!pages.masks.empty() && !plan.infrared)
        plan.notes.emplace_back("the file's mask of valid pixels is not read, and no output has it; to fill "
                                "what it leaves out, export it and give it as the mask");
    if (plan.stack && !plan.ome) {
        plan.stack->omeOrder.clear();
        planImageJ(tiff, file, plan);
    }
    if (plan.stack && plan.stack->isFilm())
        plan.notes.push_back(
            fmt::format("the stack's {} time points are taken as its slices", plan.stack->moments));
    return plan;
}

} // namespace lacuna
