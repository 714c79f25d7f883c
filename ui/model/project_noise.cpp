#include "ui/model/project_noise.h"

#include "ui/model/project_values.h"

#include <QJsonArray>

namespace lacuna::ui {
namespace {

QJsonArray listOf(std::span<const double> numbers) {
    QJsonArray list;
    std::ranges::copy(numbers, std::back_inserter(list));
    return list;
}

std::vector<double> numbersOf(const QJsonValue& list) {
    std::vector<double> numbers;
    for (const QJsonValue& number : list.toArray())
        numbers.push_back(number.toDouble());
    return numbers;
}

QJsonObject grainToJson(const NoiseGrain& grain) {
    QJsonArray correlation;
    for (const std::vector<double>& along : grain.correlation)
        correlation.append(listOf(along));
    return {{"gain", grain.gain}, {"white_share", grain.whiteShare}, {"correlation", correlation}};
}

NoiseGrain grainFromJson(const QJsonValue& value) {
    const QJsonValue lists = value["correlation"];
    return {value["gain"].toDouble(1),
            value["white_share"].toDouble(1),
            {numbersOf(lists[0]), numbersOf(lists[1]), numbersOf(lists[2])}};
}

} // namespace

QJsonObject toJson(const NoiseLevel& noise) {
    QJsonArray knots;
    for (const auto& knot : noise.byBrightness)
        knots.append(listOf(knot));
    QJsonObject object{
        {"sigma", noise.sigma},   {"outlier_rate", noise.outlierRate}, {"outlier_sigma", noise.outlierSigma},
        {"rician", noise.rician}, {"grain", grainToJson(noise.grain)}, {"chroma", grainToJson(noise.chroma)},
        {"by_brightness", knots}};
    if (const Extent& cells = noise.byPlace.extent(); !noise.byPlace.empty())
        object["by_place"] = QJsonObject{{"size", QJsonArray{cells.width, cells.height, cells.depth}},
                                         {"gains", listOf(noise.byPlace.values())}};
    return object;
}

NoiseLevel noiseFromJson(const QJsonObject& object) {
    NoiseLevel noise{object["sigma"].toDouble(),         object["outlier_rate"].toDouble(),
                     object["outlier_sigma"].toDouble(), object["rician"].toBool(),
                     grainFromJson(object["grain"]),     grainFromJson(object["chroma"])};
    for (const QJsonValue& knot : object["by_brightness"].toArray())
        noise.byBrightness.push_back({knot[0].toDouble(), knot[1].toDouble()});
    if (const QJsonValue map = object["by_place"]; map.isObject()) {
        const Extent cells = extentFromJson(map.toObject());
        const std::vector<double> gains = numbersOf(map["gains"]);
        if (gains.size() != cells.count())
            refuseDamaged("a run's noise");
        noise.byPlace = Grid<double>(cells);
        std::ranges::copy(gains, noise.byPlace.values().begin());
    }
    return noise;
}

} // namespace lacuna::ui
