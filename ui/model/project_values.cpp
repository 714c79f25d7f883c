#include "ui/model/project_values.h"

#include "ui/model/project_noise.h"
#include "ui/support/text.h"

#include <lacuna/imaging/box.h>
#include <lacuna/support/error.h>

#include <QJsonArray>
#include <QtEndian>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace lacuna::ui {
namespace {

static_assert(std::endian::native == std::endian::little, "projects store samples in little-endian order");

QString pack(std::span<const std::byte> bytes, int compression) {
    const QByteArray packed = qCompress(reinterpret_cast<const uchar*>(bytes.data()),
                                        static_cast<qsizetype>(bytes.size()), compression);
    if (packed.isEmpty())
        throw std::bad_alloc();
    return QString::fromLatin1(packed.toBase64());
}

/// The size is checked against what zlib could make of the data before anything is allocated for it.
QByteArray unpack(const QJsonValue& value, std::size_t size, const char* part) {
    constexpr std::size_t bestRatio = 1100;
    const QByteArray packed = QByteArray::fromBase64(value.toString().toLatin1());
    if (packed.size() < 4 || qFromBigEndian<quint32>(packed.constData()) != size ||
        size / bestRatio > static_cast<std::size_t>(packed.size()))
        refuseDamaged(part);
    QByteArray bytes = qUncompress(packed);
    if (static_cast<std::size_t>(bytes.size()) != size)
        refuseDamaged(part);
    return bytes;
}

/// JSON has no infinity, but the PSNR of a perfect result is infinite.
QJsonValue number(double value) {
    return std::isfinite(value) ? QJsonValue(value) : QJsonValue(QString::number(value));
}

double number(const QJsonValue& value) {
    return value.isString() ? value.toString().toDouble() : value.toDouble();
}

template <class Enum>
Enum named(const QJsonValue& value, Enum last, const char* part) {
    for (int i = 0; i <= static_cast<int>(last); ++i) {
        if (qt(toString(static_cast<Enum>(i))) == value.toString())
            return static_cast<Enum>(i);
    }
    refuseDamaged(part);
}

constexpr std::array boundKinds = {"guaranteed", "not_guaranteed", "level"};

QJsonObject toJson(const IterationRecord& record) {
    QJsonArray values;
    for (const double value : record.singularValues)
        values.append(value);
    QJsonArray bounds;
    for (const LowerBound& bound : record.bounds)
        bounds.append(QJsonObject{{"name", qt(bound.name)},
                                  {"value", number(bound.value)},
                                  {"kind", boundKinds.at(static_cast<std::size_t>(bound.kind))},
                                  {"note", qt(bound.note)},
                                  {"stopped_short", bound.stoppedShort}});
    QJsonObject object{{"iteration", record.iteration},
                       {"objective", number(record.objective)},
                       {"residual", number(record.residual)},
                       {"singular_values", values},
                       {"bounds", bounds}};
    if (record.rank)
        object["rank"] = *record.rank;
    if (!record.hasObjective)
        object["has_objective"] = false;
    return object;
}

IterationRecord recordFromJson(const QJsonObject& object) {
    IterationRecord record{object["iteration"].toInt(), number(object["objective"]),
                           number(object["residual"])};
    record.hasObjective = object["has_objective"].toBool(true);
    if (object.contains("rank"))
        record.rank = object["rank"].toInt();
    for (const QJsonValue& value : object["singular_values"].toArray())
        record.singularValues.push_back(value.toDouble());
    for (const QJsonValue& bound : object["bounds"].toArray()) {
        const auto* kind = std::find(boundKinds.begin(), boundKinds.end(), bound["kind"].toString());
        if (kind == boundKinds.end())
            refuseDamaged("a pinned run's bound");
        record.bounds.push_back({bound["name"].toString().toStdString(), number(bound["value"]),
                                 static_cast<LowerBound::Kind>(kind - boundKinds.begin()),
                                 bound["note"].toString().toStdString(), bound["stopped_short"].toBool()});
    }
    return record;
}

QJsonObject toJson(const ParameterValues& values) {
    QJsonObject object;
    for (const auto& [name, value] : values) {
        const auto* real = std::get_if<double>(&value);
        object[qt(name)] = real != nullptr ? QJsonValue(*real) : QJsonValue(qt(toString(value)));
    }
    return object;
}

ParameterValues valuesFromJson(const QJsonObject& object) {
    ParameterValues values;
    for (auto entry = object.begin(); entry != object.end(); ++entry)
        values[entry.key().toStdString()] =
            entry->isString() ? ParameterValue(entry->toString().toStdString()) : entry->toDouble();
    return values;
}

/// The rest of a run's report, which version 1 lacks.
void addFindings(QJsonObject& object, const Restoration& result) {
    object["parameters"] = toJson(result.parameters);
    object["derived"] = toJson(result.summary.derived);
    object["dimensions"] = result.dimensions;
    QJsonArray notes;
    for (const std::string& note : result.notes)
        notes.append(qt(note));
    object["notes"] = notes;
    if (const auto& noise = result.noise)
        object["noise"] = ui::toJson(*noise);
    if (result.outliers)
        object["outliers"] = ui::toJson(*result.outliers);
}

void readFindings(const QJsonObject& object, Restoration& result) {
    if (object.contains("parameters"))
        result.parameters = valuesFromJson(object["parameters"].toObject());
    result.summary.derived = valuesFromJson(object["derived"].toObject());
    result.dimensions = object["dimensions"].toInt(2);
    for (const QJsonValue& note : object["notes"].toArray())
        result.notes.push_back(note.toString().toStdString());
    if (const QJsonValue noise = object["noise"]; noise.isObject())
        result.noise = noiseFromJson(noise.toObject());
    if (object.contains("outliers"))
        result.outliers =
            std::make_shared<const Mask>(maskFromJson(object["outliers"], result.image->extent()));
}

} // namespace

void refuseDamaged(const char* part) {
    throw Error(std::string("the project is damaged: ") + part + " cannot be read");
}

QJsonObject toJson(const Extent& extent, SampleType type) {
    return {{"size", QJsonArray{extent.width, extent.height, extent.depth}}, {"type", qt(toString(type))}};
}

Extent extentFromJson(const QJsonObject& object) {
    const QJsonValue size = object["size"];
    const Extent extent{size[0].toInt(), size[1].toInt(), size[2].toInt()};
    if (std::min({extent.width, extent.height, extent.depth}) < 1 ||
        1.0 * extent.width * extent.height * extent.depth > (1 << 30))
        refuseDamaged("an image's size");
    return extent;
}

SampleType typeFromJson(const QJsonObject& object) {
    return named(object["type"], SampleType::Float64, "an image's sample type");
}

QJsonObject toJson(const Image& image) {
    // Large photographs hardly compress, and trying takes seconds.
    const int compression = image.bytes(0).size() > (8 << 20) && !image.extent().isVolume() ? 0 : 1;
    QJsonArray channels;
    for (int channel = 0; channel < image.storedChannels(); ++channel)
        channels.append(pack(image.bytes(channel), compression));
    const Metadata& metadata = image.metadata();
    QJsonObject object = toJson(image.extent(), image.type());
    object["channels"] = channels;
    object["slope"] = metadata.slope;
    object["intercept"] = metadata.intercept;
    object["spacing"] = QJsonArray{metadata.spacing[0], metadata.spacing[1], metadata.spacing[2]};
    if (metadata.range)
        object["range"] = QJsonArray{metadata.range->low, metadata.range->high};
    return object;
}

Image imageFromJson(const QJsonObject& object) {
    const Extent extent = extentFromJson(object);
    const SampleType type = typeFromJson(object);
    const QJsonArray channels = object["channels"].toArray();
    if (channels.isEmpty() || channels.size() > 4)
        refuseDamaged("a stored image");
    Image image;
    for (int channel = 0; channel < channels.size(); ++channel) {
        const QByteArray bytes =
            unpack(channels[channel], extent.count() * sampleSize(type), "a stored image");
        if (image.empty())
            image = Image(extent, type, channels.size() < 3 ? 1 : 3, channels.size() % 2 == 0);
        std::memcpy(image.bytes(channel).data(), bytes.constData(), bytes.size());
    }
    Metadata& metadata = image.metadata();
    metadata.slope = object["slope"].toDouble();
    metadata.intercept = object["intercept"].toDouble();
    for (int axis = 0; axis < 3; ++axis)
        metadata.spacing.at(axis) = object["spacing"][axis].toDouble();
    if (object.contains("range"))
        metadata.range = {object["range"][0].toDouble(), object["range"][1].toDouble()};
    if (metadata.slope == 0 || std::ranges::min(metadata.spacing) <= 0 ||
        metadata.range.value_or(Range()).span() <= 0)
        refuseDamaged("a stored image's scale");
    return image;
}

QString toJson(const Mask& mask) {
    return pack(std::as_bytes(mask.values()), 1);
}

Mask maskFromJson(const QJsonValue& value, const Extent& extent) {
    const QByteArray bytes = unpack(value, extent.count(), "the mask");
    Mask mask(extent);
    std::ranges::transform(bytes, mask.values().begin(), [](char byte) { return byte != 0; });
    return mask;
}

Recipe recipeFromText(const QJsonValue& value) {
    if (!value.isString())
        refuseDamaged("a recipe");
    return recipeFromJson(value.toString().toStdString());
}

QJsonObject toJson(const View& view) {
    QJsonObject object{{"cursor", QJsonArray{view.cursor.x, view.cursor.y, view.cursor.z}},
                       {"three_planes", view.threePlanes}};
    if (view.window)
        object["window"] = QJsonArray{view.window->low, view.window->high};
    return object;
}

View viewFromJson(const QJsonObject& object, const Image& image) {
    const Voxel cursor =
        eachAxis([&](int axis) { return object["cursor"][axis].toInt(centreOf(image)[axis]); });
    View view{boxOf(image.extent()).nearest(cursor), object["three_planes"].toBool()};
    if (const Range window{object["window"][0].toDouble(), object["window"][1].toDouble()};
        std::isnormal(window.span()) && window.span() > 0)
        view.window = window;
    return view;
}

QJsonObject toJson(const PinnedRun& run) {
    const Restoration& result = run.result;
    QJsonArray trace;
    for (const TracePoint& point : result.trace) {
        QJsonObject row = toJson(point.record);
        row["seconds"] = point.seconds;
        if (point.psnr)
            row["psnr"] = number(*point.psnr);
        if (point.relativeError)
            row["relative_error"] = number(*point.relativeError);
        trace.append(row);
    }
    QJsonObject object{{"name", run.name},
                       {"recipe", qt(lacuna::toJson(run.recipe))},
                       {"image", toJson(*result.image)},
                       {"trace", trace},
                       {"last", toJson(result.summary.last)},
                       {"stop_reason", qt(toString(result.summary.stopReason))},
                       {"seconds", result.seconds}};
    if (const auto& scores = result.scores)
        object["scores"] = QJsonObject{{"psnr", number(scores->psnr)},
                                       {"ssim", number(scores->ssim)},
                                       {"rmse", number(scores->rmse)},
                                       {"relative_error", number(scores->relativeError)}};
    addFindings(object, result);
    return object;
}

PinnedRun runFromJson(const QJsonObject& object) {
    PinnedRun run{object["name"].toString(), recipeFromText(object["recipe"])};
    Restoration& result = run.result;
    result.image = std::make_shared<const Image>(imageFromJson(object["image"].toObject()));
    result.parameters = resolveParameters(run.recipe).values();
    for (const QJsonValue& row : object["trace"].toArray()) {
        result.trace.push_back({recordFromJson(row.toObject()), row["seconds"].toDouble()});
        if (!row["psnr"].isUndefined())
            result.trace.back().psnr = number(row["psnr"]);
        if (!row["relative_error"].isUndefined())
            result.trace.back().relativeError = number(row["relative_error"]);
    }
    result.summary.last = recordFromJson(object["last"].toObject());
    result.summary.stopReason = named(object["stop_reason"], StopReason::Failed, "a pinned run");
    result.seconds = object["seconds"].toDouble();
    if (const QJsonValue scores = object["scores"]; scores.isObject())
        result.scores = {number(scores["psnr"]), number(scores["ssim"]), number(scores["rmse"]),
                         number(scores["relative_error"])};
    readFindings(object, result);
    return run;
}

} // namespace lacuna::ui
