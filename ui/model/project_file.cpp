#include "ui/model/project_file.h"

#include "ui/model/project_values.h"
#include "ui/support/text.h"

#include <lacuna/support/error.h>

#include <QCryptographicHash>
#include <QDir>
#include <QJsonArray>
#include <QJsonDocument>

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

QJsonObject sourceToJson(const Source& source, const QDir& folder) {
    QJsonObject object = toJson(source.image->extent(), source.image->type());
    if (!source.path.isEmpty()) {
        object["path"] = source.isSample() ? source.path : folder.relativeFilePath(source.path);
        object["last_seen"] = source.path;
        object["frame"] = source.options.frame;
    }
    if (const auto& raw = source.options.raw) {
        QJsonObject layout = toJson(raw->extent, raw->type);
        layout["big_endian"] = raw->byteOrder == std::endian::big;
        object["raw"] = layout;
    }
    if (source.inMemory)
        object["image"] = toJson(*source.image);
    else
        object["md5"] = fingerprint(*source.image);
    return object;
}

/// Looks where the file would be if it had moved with the project, had stayed, or lay beside the project.
QString locate(const QJsonObject& object, const QDir& folder) {
    const QString path = object["path"].toString();
    for (const QString& place : {folder.filePath(path), object["last_seen"].toString(),
                                 folder.filePath(QFileInfo(path).fileName())}) {
        if (!path.isEmpty() && QFileInfo::exists(place))
            return place;
    }
    return {};
}

ReadOptions optionsFromJson(const QJsonObject& object) {
    ReadOptions options{object["frame"].toInt()};
    if (const QJsonObject raw = object["raw"].toObject(); !raw.isEmpty())
        options.raw = {extentFromJson(raw), typeFromJson(raw),
                       raw["big_endian"].toBool() ? std::endian::big : std::endian::little};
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
Source storedSource(const QJsonObject& object, const QString& path, Notes& notes) {
    Image image = imageFromJson(object["image"].toObject());
    Source origin{object["last_seen"].toString(), optionsFromJson(object)};
    try {
        if (!path.isEmpty())
            origin = loadSource(path, origin.options, notes);
    } catch (const Error& error) {
        notes.emplace_back(error.what());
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
Source sourceFromJson(const QJsonObject& object, const QDir& folder, Notes& notes,
                      const Image* image = nullptr) {
    const Extent extent = extentFromJson(object);
    const QString path = locate(object, folder);
    if (object.contains("image"))
        return storedSource(object, path, notes);
    const std::string name = object["path"].toString().toStdString();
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
    if (fingerprint(*source.image) != object["md5"].toString())
        notes.push_back(name + " has changed since the project was saved");
    return source;
}

QJsonObject parse(const QByteArray& text) {
    QJsonParseError error;
    QJsonObject root = QJsonDocument::fromJson(text, &error).object();
    if (error.error != QJsonParseError::NoError && text.contains(formatName))
        throw Error("the project is damaged: " + error.errorString().toStdString());
    if (root.value("format") != formatName)
        throw Error("not a Lacuna project");
    const int version = root.value("version").toInt();
    if (version < 1)
        refuseDamaged("its version");
    if (version > formatVersion)
        throw Error("the project has version " + std::to_string(version) +
                    " and needs a newer Lacuna; this one reads up to version " +
                    std::to_string(formatVersion));
    return root;
}

QJsonObject runToJson(const PinnedRun& run) {
    QJsonObject object = toJson(run);
    object["scene"] = fingerprint(run.scene);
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
PinnedRuns runsFromJson(const QJsonArray& stored, const Inputs& inputs, Notes& notes) {
    PinnedRuns runs;
    std::map<QString, Scene> scenes{{QString(), Scene()}};
    for (const QJsonValue& value : stored) {
        runs.push_back(runFromJson(value.toObject()));
        const QString print = value["scene"].toString();
        try {
            if (!scenes.contains(print)) {
                const Scene scene = prepare(inputs, runs.back().recipe);
                scenes[print] = fingerprint(scene) == print ? scene : Scene();
            }
        } catch (const Error& error) {
            notes.push_back(std::string("a pinned run no longer fits the image: ") + error.what());
        }
        runs.back().scene = scenes[print];
        runs.back().result.image = withMetadataOf(runs.back().result.image, *inputs.image);
    }
    return runs;
}

/// A result that no longer fits the image is pinned, so that it is neither lost nor taken for the present
/// one.
void addResult(Work& work, PinnedRun run, Notes& notes) {
    if (run.scene.damaged && run.scene.damaged->extent() == run.result.image->extent() && !run.recipe.slice &&
        work.isVolume())
        work.volume =
            std::make_shared<const Outcome>(Outcome{work.inputs(), run.recipe, run.scene, run.result});
    if (work.currentVolume())
        return;
    run.name = QObject::tr("Saved result");
    work.pinned.push_back(std::move(run));
    notes.emplace_back("the saved result is of another image or mask, and is among the pinned runs");
}

Work workFromJson(const QJsonObject& root, const QDir& folder, Notes& notes) {
    Work work{sourceFromJson(root["source"].toObject(), folder, notes)};
    const Image& image = *work.source.image;
    work.mask = std::make_shared<const Mask>(maskFromJson(root["mask"], image.extent()));
    if (root.contains("source_area"))
        work.sourceArea = std::make_shared<const Mask>(maskFromJson(root["source_area"], image.extent()));
    work.saving = {root["metadata"] == "strip", root["patient_details"].toBool()};
    work.view = viewFromJson(root["view"].toObject(), image);
    work.recipe = fitted(recipeFromText(root["recipe"]), image, work.view.cursor);
    try {
        if (root.contains("reference"))
            work.reference = sourceFromJson(root["reference"].toObject(), folder, notes, &image);
    } catch (const Error& error) {
        notes.push_back(std::string("the project is open without its reference: ") + error.what());
    }
    work.pinned = runsFromJson(root["pinned"].toArray(), work.inputs(), notes);
    if (root.contains("result"))
        addResult(work, runsFromJson(QJsonArray{root["result"]}, work.inputs(), notes).front(), notes);
    return work;
}

} // namespace

bool isProjectFile(const QString& path) {
    QFile file(path);
    return path.endsWith(projectSuffix, Qt::CaseInsensitive) ||
           (QFileInfo(path).isFile() && file.open(QIODevice::ReadOnly) && file.read(64).contains(formatName));
}

void saveProject(const QString& path, const Work& work) {
    const QDir folder = QFileInfo(path).absoluteDir();
    QJsonArray pinned;
    for (const PinnedRun& run : work.pinned)
        pinned.append(runToJson(run));
    QJsonObject root{{"format", formatName},
                     {"version", formatVersion},
                     {"source", sourceToJson(work.source, folder)},
                     {"mask", toJson(*work.mask)},
                     {"recipe", qt(lacuna::toJson(work.recipe))},
                     {"view", toJson(work.view)},
                     {"pinned", pinned}};
    if (const OutcomePtr volume = work.currentVolume())
        root["result"] = runToJson({{}, volume->recipe, volume->result, volume->scene});
    if (work.sourceArea)
        root["source_area"] = toJson(*work.sourceArea);
    if (work.saving.stripsMetadata)
        root["metadata"] = "strip";
    if (work.saving.copiesPatient)
        root["patient_details"] = true;
    if (work.reference.image)
        root["reference"] = sourceToJson(work.reference, folder);
    const QByteArray text = QJsonDocument(root).toJson(QJsonDocument::Compact) + '\n';
    writeFile(toPath(path), {text.constData(), static_cast<std::size_t>(text.size())}, Overwrite::Allow);
}

Work loadProject(const QString& path, Notes& notes) {
    try {
        QFile file(path);
        if (!file.open(QIODevice::ReadOnly))
            throw Error(file.errorString().toStdString());
        return workFromJson(parse(file.readAll()), QFileInfo(path).absoluteDir(), notes);
    } catch (const Error& error) {
        throw Error(path.toStdString() + ": " + error.what());
    }
}

} // namespace lacuna::ui
