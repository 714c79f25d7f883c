#include "ui/model/storage/command_line.h"

#include "ui/model/storage/file_names.h"
#include "ui/support/text.h"

#include <lacuna/support/text.h>

#include <QFileInfo>
#include <QStringList>

#include <algorithm>

namespace lacuna::ui {
namespace {

QString quoted(QString word) {
    const auto isPlain = [](QChar letter) {
        return letter.isLetterOrNumber() || QStringView(u"_-+=:,./").contains(letter);
    };
    return std::ranges::all_of(word, isPlain) ? word : '\'' + word.replace('\'', "'\\''") + '\'';
}

/// The name follows from the content, so an earlier command keeps its files and a repeated one adds none.
QString storedPath(const QString& stem, std::size_t hash, const QString& extension) {
    return dataFolder("commands") + '/' + stem + '-' + QString::number(hash, 36) + extension;
}

void noteStored(const QString& what, const QString& path, const Notes& losses, Notes& notes) {
    notes.push_back(QObject::tr("it reads %1 from %2").arg(what, path).toStdString());
    notes.insert(notes.end(), losses.begin(), losses.end());
}

QString imageFile(const Source& source, bool asItIs, Notes& notes) {
    if (asItIs)
        return pathOnDisk(source);
    const Image& image = *source.image;
    std::size_t hash = qHash(image.width());
    for (int channel = 0; channel < image.storedChannels(); ++channel)
        hash = qHashBits(image.bytes(channel).data(), image.bytes(channel).size(), hash);
    QString path = storedPath(stemOf(source), hash, extensionFor(image, source));
    noteStored(QObject::tr("the image"), path, writeImage(toPath(path), image, Overwrite::Allow), notes);
    return path;
}

QString maskFile(const Mask& mask, const QString& what, const Project& project, Notes& notes) {
    if (countMissing(mask) == 0)
        return {};
    QString path =
        storedPath("mask", qHashBits(mask.values().data(), mask.size(), qHash(mask.width())),
                   project.isVolume() ? extensionFor(*project.source.image, project.source) : ".png");
    noteStored(what, path, writeMask(toPath(path), mask, *project.source.image, Overwrite::Allow), notes);
    return path;
}

QString frameMasksFile(const Project& project, Notes& notes) {
    std::vector<ImagePtr> masks;
    std::size_t hash = 0;
    std::size_t marked = 0;
    for (int frame = 0; frame < project.source.frames; ++frame) {
        const Mask& mask = *project.maskOfFrame(frame);
        hash = qHashBits(mask.values().data(), mask.size(), hash);
        marked += countMissing(mask);
        masks.push_back(std::make_shared<const Image>(maskImage(mask, *project.source.image)));
    }
    if (marked == 0)
        return {};
    QString path = storedPath("masks", hash, extensionForFrames(project.source));
    noteStored(QObject::tr("the masks"), path, writeFrames(toPath(path), masks, Overwrite::Allow), notes);
    return path;
}

} // namespace

QString spelling(const RawLayout& layout) {
    return qt(toString(layout.extent)) + ':' + qt(toString(layout.type)) +
           (layout.byteOrder == std::endian::big ? ":big" : ":little");
}

QString commandLine(const Project& project, const Recipe& recipe, const QString& maskPath, Notes& notes,
                    bool allFrames) {
    const Source& source = project.source;
    const ReadOptions options = source.inMemory ? ReadOptions() : source.options;
    const bool hasFolder = !source.path.isEmpty() && !source.isSample();
    const QString output =
        (hasFolder ? QFileInfo(source.path).path() + '/' : "") +
        (allFrames ? stemOf(source) + "-restored" + extensionForFrames(source) : resultName(project, recipe));
    QStringList words{"lacuna-cli", "restore", quoted(imageFile(source, !source.inMemory, notes)), "-o",
                      quoted(output)};
    const auto add = [&](const char* option, const QString& value) {
        if (!value.isEmpty())
            words << option << quoted(value);
    };
    if (allFrames && !project.frameMasks.empty())
        add("--mask", frameMasksFile(project, notes));
    else
        add("--mask",
            maskPath.isEmpty() ? maskFile(*project.mask, QObject::tr("the mask"), project, notes) : maskPath);
    if (recipe.grow > 0)
        add("--grow", QString::number(recipe.grow));
    if (recipe.lesions)
        words << "--lesions";
    if (project.sourceArea)
        add("--source", maskFile(*project.sourceArea, QObject::tr("the source area"), project, notes));
    if (const Source& clean = project.reference; clean.image)
        add("--reference",
            imageFile(clean, !clean.inMemory && clean.options.frame == 0 && !clean.options.raw, notes));
    if (source.frames > 1 && !source.inMemory)
        add("--frame", allFrames ? "all" : QString::number(options.frame));
    if (options.raw)
        add("--raw", spelling(*options.raw));
    if (recipe.axis != Axis::Z)
        add("--axis", qt(toString(recipe.axis)));
    if (recipe.slice)
        add("--slice", QString::number(*recipe.slice));
    if (recipe.gray)
        words << "--gray";
    if (recipe.range)
        add("--range", qt(toString(*recipe.range)));
    if (recipe.transparent == Transparent::Keep)
        add("--transparent", "keep");
    if (project.saving.stripsMetadata)
        add("--metadata", "strip");
    if (const auto& damage = recipe.damage) {
        add("--pattern", qt(toString(damage->pattern)));
        add("--keep", qt(formatNumber(damage->keep)));
        if (damage->noise.kind != Noise::Kind::None)
            add("--noise", qt(toString(damage->noise)));
        add("--seed", QString::number(damage->seed));
        if (damage->cutToRank)
            add("--cut-to-rank", QString::number(*damage->cutToRank));
    }
    add("--solver", qt(recipe.solver));
    add("--quality", qt(toString(recipe.quality)));
    add("--denoise", qt(toString(recipe.denoise)));
    for (const auto& [name, value] : recipe.parameters)
        add("--set", qt(name + '=' + toString(value)));
    return words.join(' ');
}

} // namespace lacuna::ui
