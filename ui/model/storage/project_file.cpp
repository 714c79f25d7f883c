#include "ui/model/storage/project_file.h"

#include "ui/model/storage/project_runs.h"
#include "ui/model/storage/project_values.h"
#include "ui/support/text.h"

#include <lacuna/support/error.h>

#include <QCryptographicHash>
#include <QDir>

#include <nlohmann/json.hpp>

namespace lacuna::ui {
namespace {

constexpr const char* formatName = "lacuna-project";
constexpr int formatVersion = 2;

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
        if (!path.isEmpty() && QFileInfo::exists(place))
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
Source sourceFromJson(Stored object, const QDir& folder, Notes& notes, const Image* image = nullptr) {
    const Extent extent = extentFromJson(object);
    const QString path = locate(object, folder);
    if (object["image"])
        return storedSource(object, path, notes);
    const std::string name(object["path"].text());
    if (path.isEmpty())
        throw Error("cannot find its image " + name + "; put that file beside the project");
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

Project projectFromJson(Stored root, const QDir& folder, Notes& notes) {
    Project project{sourceFromJson(root["source"], folder, notes)};
    const Image& image = *project.source.image;
    project.mask = std::make_shared<const Mask>(maskFromJson(root["mask"], image.extent()));
    if (root["source_area"])
        project.sourceArea = std::make_shared<const Mask>(maskFromJson(root["source_area"], image.extent()));
    project.saving = {root["metadata"].text() == "strip", root["patient_details"].flag()};
    project.view = viewFromJson(root["view"], image);
    project.recipe = fitted(recipeFromText(root["recipe"]), image, project.view.cursor);
    try {
        if (root["reference"])
            project.reference = sourceFromJson(root["reference"], folder, notes, &image);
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
    ProjectJson root{{"format", formatName},          {"version", formatVersion},
                     {"mask", toJson(*project.mask)}, {"recipe", lacuna::toJson(project.recipe)},
                     {"view", toJson(project.view)},  {"pinned", ProjectJson::array()}};
    root["source"] = sourceToJson(project.source, folder);
    for (const PinnedRun& run : project.pinned)
        root["pinned"].push_back(runToJson(run));
    if (const RunRecordPtr volume = project.currentVolume())
        root["result"] = runToJson({{}, volume->recipe, volume->result, volume->scene});
    if (project.sourceArea)
        root["source_area"] = toJson(*project.sourceArea);
    if (project.saving.stripsMetadata)
        root["metadata"] = "strip";
    if (project.saving.copiesPatient)
        root["patient_details"] = true;
    if (project.reference.image)
        root["reference"] = sourceToJson(project.reference, folder);
    // A note may quote a file's bytes, which need not be UTF-8.
    writeFile(toPath(path), root.dump(-1, ' ', false, ProjectJson::error_handler_t::replace) + '\n',
              Overwrite::Allow);
}

Project loadProject(const QString& path, Notes& notes) {
    try {
        QFile file(path);
        if (!file.open(QIODevice::ReadOnly))
            throw Error(file.errorString().toStdString());
        const ProjectJson root = parse(file.readAll());
        return projectFromJson(Stored(root), QFileInfo(path).absoluteDir(), notes);
    } catch (const Error& error) {
        throw errorAbout(path.toStdString(), error);
    }
}

} // namespace lacuna::ui
