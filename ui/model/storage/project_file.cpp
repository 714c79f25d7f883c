#include "ui/model/storage/project_file.h"

#include "ui/model/storage/project_runs.h"
#include "ui/model/storage/project_values.h"
#include "ui/support/files.h"
#include "ui/support/text.h"

#include <lacuna/support/error.h>

#include <QCryptographicHash>
#include <QDir>

#include <nlohmann/json.hpp>

#include <fstream>
#include <sstream>

namespace lacuna::ui {
namespace {

constexpr const char* formatName = "lacuna-project";
constexpr int formatVersion = 3;

QString fingerprint(const Image& image) {
    QCryptographicHash hash(QCryptographicHash::Md5);
    for (int channel = 0; channel < image.channels(); ++channel) {
        const std::span<const std::byte> bytes = image.bytes(channel);
        hash.addData(QByteArrayView(bytes.data(), static_cast<qsizetype>(bytes.size())));
    }
    return hash.result().toHex();
}

QString fingerprint(const Scene& scene) {
    if (!scene.damaged)
        return {};
    const QByteArrayView mask(scene.missing->values().data(), std::ssize(*scene.missing));
    return fingerprint(*scene.damaged) + QCryptographicHash::hash(mask, QCryptographicHash::Md5).toHex();
}

ProjectJson sourceToJson(const Source& source, const QDir& folder) {
    ProjectJson object = toJson(source.image->extent(), source.image->type());
    if (!source.path.isEmpty()) {
        object["path"] =
            (source.isSample() ? source.path : folder.relativeFilePath(source.path)).toStdString();
        object["last_seen"] = source.path.toStdString();
        object["frame"] = source.options.frame;
    }
    if (const auto& raw = source.options.raw) {
        ProjectJson layout = toJson(raw->extent, raw->type);
        layout["big_endian"] = raw->byteOrder == std::endian::big;
        object["raw"] = layout;
    }
    if (source.inMemory)
        object["image"] = toJson(*source.image);
    else
        object["md5"] = fingerprint(*source.image).toStdString();
    return object;
}

/// Looks where the file would be if it had moved with the project, had stayed, or lay beside the project.
QString locate(Stored object, const QDir& folder) {
    const QString path = qt(object["path"].text());
    for (const QString& place : {folder.filePath(path), qt(object["last_seen"].text()),
                                 folder.filePath(QFileInfo(path).fileName())}) {
        if (!path.isEmpty() && exists(place))
            return place;
    }
    return {};
}

ReadOptions optionsFromJson(Stored object) {
    ReadOptions options{object["frame"].integer()};
    if (const Stored raw = object["raw"])
        options.raw = {extentFromJson(raw), typeFromJson(raw),
                       raw["big_endian"].flag() ? std::endian::big : std::endian::little};
    return options;
}

/// Takes all but the value scale.
void adoptMetadata(Image& image, Metadata metadata) {
    metadata.slope = image.metadata().slope;
    metadata.intercept = image.metadata().intercept;
    metadata.range = image.metadata().range;
    image.metadata() = std::move(metadata);
}

/// The project holds the samples. The file that they stem from, if it is still there, adds its orientation.
Source storedSource(Stored object, const QString& path, Notes& notes) {
    Image image = imageFromJson(object["image"]);
    Source origin{qt(object["last_seen"].text()), optionsFromJson(object)};
    try {
        if (!path.isEmpty())
            origin = loadSource(path, origin.options, notes);
    } catch (const Error& error) {
        notes.push_back(describe(error));
    }
    if (origin.image && origin.image->extent() == image.extent() && origin.image->type() == image.type()) {
        adoptMetadata(image, origin.image->metadata());
    } else if (image.extent().isVolume() && !origin.path.isEmpty()) {
        notes.push_back(origin.name().toStdString() + " is gone, and with it the volume's orientation");
    }
    Source source = sourceOf(std::move(image));
    source.path = origin.path;
    source.options = origin.options;
    source.frames = origin.frames;
    return source;
}

/// A reference comes with the image that it is for.
Source sourceFromJson(Stored object, const QString& path, Notes& notes, const Image* image = nullptr) {
    const Extent extent = extentFromJson(object);
    if (object["image"])
        return storedSource(object, path, notes);
    const std::string name(object["path"].text());
    if (path.isEmpty())
        throw ImageNotFound("cannot find its image " + name + "; put that file beside the project",
                            QFileInfo(qt(name)).fileName());
    const auto load = [&](const ReadOptions& options) {
        return image != nullptr ? loadReferenceFor(*image, path, options, notes)
                                : loadSource(path, options, notes);
    };
    const std::size_t earlierNotes = notes.size();
    Source source = load(optionsFromJson(object));
    // Release 1.0 took every page of a microscope's stack as a slice. No command reads the file so any more.
    if (source.image->extent() != extent && source.image->metadata().format == "TIFF") {
        notes.resize(earlierNotes);
        source = load({.pagesAsSlices = true});
        source.inMemory = true;
    }
    if (source.image->extent() != extent)
        throw Error(name + " was " + toString(extent) + " when the project was saved, but is now " +
                    toString(source.image->extent()));
    if (fingerprint(*source.image) != qt(object["md5"].text()))
        notes.push_back(name + " has changed since the project was saved");
    return source;
}

ProjectJson parse(const QByteArray& text) {
    ProjectJson root = ProjectJson::parse(text.begin(), text.end(), nullptr, false);
    if (root.is_discarded() && text.contains(formatName))
        throw Error("the project is damaged: it is cut short, or is not valid JSON");
    if (Stored(root)["format"].text() != formatName)
        throw Error("not a Lacuna project");
    const int version = Stored(root)["version"].integer();
    if (version < 1)
        refuseDamaged("its version");
    if (version > formatVersion)
        throw Error("the project has version " + std::to_string(version) +
                    " and needs a newer Lacuna; this one reads up to version " +
                    std::to_string(formatVersion));
    return root;
}

ProjectJson runToJson(const PinnedRun& run) {
    ProjectJson object = toJson(run);
    object["scene"] = fingerprint(run.scene).toStdString();
    return object;
}

/// A stored result has its samples and their scale. All else, such as its place in the body, is the input's.
ImagePtr withMetadataOf(const ImagePtr& result, const Image& input) {
    if (result->extent() != input.extent())
        return result;
    Image image = *result;
    adoptMetadata(image, input.metadata());
    return std::make_shared<const Image>(std::move(image));
}

/// A run gets its scene back only if the project's image and mask still give that very scene.
PinnedRuns runsFromJson(const std::vector<Stored>& stored, const Inputs& inputs, Notes& notes) {
    PinnedRuns runs;
    std::map<QString, Scene> scenes{{QString(), Scene()}};
    for (const Stored value : stored) {
        runs.push_back(runFromJson(value));
        const QString print = qt(value["scene"].text());
        try {
            if (!scenes.contains(print)) {
                const Scene scene = prepare(inputs, runs.back().recipe);
                scenes[print] = fingerprint(scene) == print ? scene : Scene();
            }
        } catch (const Error& error) {
            notes.push_back("a pinned run no longer fits the image: " + describe(error));
        }
        runs.back().scene = scenes[print];
        runs.back().result.image = withMetadataOf(runs.back().result.image, *inputs.image);
    }
    return runs;
}

/// A result that no longer fits the image is pinned, so that it is neither lost nor taken for the present
/// one.
void addResult(Project& project, PinnedRun run, Notes& notes) {
    if (run.scene.damaged && run.scene.damaged->extent() == run.result.image->extent() && !run.recipe.slice &&
        project.isVolume())
        project.volume =
            std::make_shared<const RunRecord>(RunRecord{project.inputs(), run.recipe, run.scene, run.result});
    if (project.currentVolume())
        return;
    run.name = QObject::tr("Saved result");
    project.pinned.push_back(std::move(run));
    notes.emplace_back("the saved result is of another image or mask, and is among the pinned runs");
}

/// Frames that are not listed have no marks.
ProjectJson frameMasksToJson(const Project& project) {
    ProjectJson list = ProjectJson::array();
    for (int frame = 0; frame < project.source.frames; ++frame) {
        if (frame != project.source.options.frame && countMissing(*project.maskOfFrame(frame)) > 0)
            list.push_back({{"frame", frame}, {"mask", toJson(*project.maskOfFrame(frame))}});
    }
    return list;
}

std::vector<MaskPtr> frameMasksFromJson(Stored list, const Source& source, Notes& notes) {
    const Extent& extent = source.image->extent();
    std::vector<MaskPtr> masks(source.frames > 1 ? source.frames : 0, std::make_shared<const Mask>(extent));
    for (const Stored entry : list.items()) {
        if (const int frame = entry["frame"].integer(); frame >= 0 && frame < std::ssize(masks))
            masks[frame] = std::make_shared<const Mask>(maskFromJson(entry["mask"], extent));
        else
            notes.push_back("the project has a mask for frame " + std::to_string(frame) +
                            ", which its image lacks");
    }
    return masks;
}

QByteArray contentOf(const QString& path) {
    std::ifstream file(toPath(path), std::ios::binary);
    if (!file)
        throw Error(std::generic_category().message(errno));
    std::ostringstream content;
    content << file.rdbuf();
    return QByteArray::fromStdString(content.str());
}

void write(const QString& path, const ProjectJson& root) {
    // A note may quote a file's bytes, which need not be UTF-8.
    writeFile(toPath(path), root.dump(-1, ' ', false, ProjectJson::error_handler_t::replace) + '\n',
              Overwrite::Allow);
}

Project projectFromJson(Stored root, const QDir& folder, const QString& movedTo, Notes& notes) {
    Project project{
        sourceFromJson(root["source"], movedTo.isEmpty() ? locate(root["source"], folder) : movedTo, notes)};
    if (root["frame_masks"])
        project.frameMasks = frameMasksFromJson(root["frame_masks"], project.source, notes);
    const Image& image = *project.source.image;
    project.mask = std::make_shared<const Mask>(maskFromJson(root["mask"], image.extent()));
    if (root["source_area"])
        project.sourceArea = std::make_shared<const Mask>(maskFromJson(root["source_area"], image.extent()));
    project.saving = {root["metadata"].text() == "strip", root["patient_details"].flag()};
    project.view = viewFromJson(root["view"], image);
    project.recipe = fitted(recipeFromText(root["recipe"]), image, project.view.cursor);
    try {
        if (root["reference"])
            project.reference =
                sourceFromJson(root["reference"], locate(root["reference"], folder), notes, &image);
    } catch (const Error& error) {
        notes.push_back("the project is open without its reference: " + describe(error));
    }
    project.pinned = runsFromJson(root["pinned"].items(), project.inputs(), notes);
    if (root["result"])
        addResult(project, runsFromJson({root["result"]}, project.inputs(), notes).front(), notes);
    return project;
}

} // namespace

bool isProjectFile(const QString& path) {
    QFile file(path);
    return path.endsWith(projectSuffix, Qt::CaseInsensitive) ||
           (QFileInfo(path).isFile() && file.open(QIODevice::ReadOnly) && file.read(64).contains(formatName));
}

void saveProject(const QString& path, const Project& project) {
    const QDir folder = QFileInfo(path).absoluteDir();
    ProjectJson root{
        {"format", formatName},          {"version", project.frameMasks.empty() ? 2 : formatVersion},
        {"mask", toJson(*project.mask)}, {"recipe", lacuna::toJson(project.recipe)},
        {"view", toJson(project.view)},  {"pinned", ProjectJson::array()}};
    root["source"] = sourceToJson(project.source, folder);
    for (const PinnedRun& run : project.pinned)
        root["pinned"].push_back(runToJson(run));
    if (!project.frameMasks.empty())
        root["frame_masks"] = frameMasksToJson(project);
    if (const RunRecordPtr volume = project.currentVolume(); volume && !volume->allFrames)
        root["result"] = runToJson({{}, volume->recipe, volume->result, volume->scene});
    if (project.sourceArea)
        root["source_area"] = toJson(*project.sourceArea);
    if (project.saving.stripsMetadata)
        root["metadata"] = "strip";
    if (project.saving.copiesPatient)
        root["patient_details"] = true;
    if (project.reference.image)
        root["reference"] = sourceToJson(project.reference, folder);
    write(path, root);
}

void keepImageIn(const QString& path, const QString& image) {
    ProjectJson root;
    try {
        root = parse(contentOf(path));
    } catch (const Error&) {
        return;
    }
    const QDir folder = QFileInfo(path).absoluteDir();
    bool changed = false;
    for (const char* role : {"source", "reference"}) {
        const Stored stored = Stored(root)[role];
        if (!stored || stored["image"] || !isSameFile(locate(stored, folder), image))
            continue;
        Notes notes;
        Source kept = loadSource(image, optionsFromJson(stored), notes);
        kept.inMemory = true;
        root[role] = sourceToJson(kept, folder);
        changed = true;
    }
    if (changed)
        write(path, root);
}

Project loadProject(const QString& path, Notes& notes, const QString& movedTo) {
    try {
        const ProjectJson root = parse(contentOf(path));
        return projectFromJson(Stored(root), QFileInfo(path).absoluteDir(), movedTo, notes);
    } catch (const ImageNotFound& error) {
        throw ImageNotFound(errorAbout(path.toStdString(), error).what(), error.name);
    } catch (const Error& error) {
        throw errorAbout(path.toStdString(), error);
    }
}

} // namespace lacuna::ui
