#include <lacuna/studies/experiments/papers.h>

#include <lacuna/support/error.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace lacuna {
namespace experiments {

std::vector<Recipe> recipes(const std::vector<std::string>& solvers, const Damage& damage) {
    const Denoise denoise{damage.noise.kind == Noise::Kind::None ? Denoise::Mode::Off : Denoise::Mode::Auto};
    std::vector<Recipe> all;
    all.reserve(solvers.size());
    for (const std::string& solver : solvers)
        all.push_back({.damage = damage, .solver = solver, .denoise = denoise});
    return all;
}

SweepAxis axis(const char* name, std::vector<double> values) {
    return {.name = name, .listed = std::move(values)};
}

Table numbers(const std::vector<std::vector<double>>& rows) {
    Table table;
    for (const std::vector<double>& row : rows) {
        table.emplace_back();
        for (const double value : row)
            table.back().push_back({std::isnan(value) ? std::nullopt : std::optional(value)});
    }
    return table;
}

Table withIterations(Table table, const std::vector<std::vector<double>>& counts) {
    for (std::size_t row = 0; row < table.size(); ++row) {
        for (std::size_t solver = 0; solver < table[row].size(); ++solver)
            table[row][solver].iterations = counts.at(row).at(solver);
    }
    return table;
}

Table claims(std::size_t rows, const std::vector<std::string>& words) {
    Table table(rows);
    for (std::vector<Published>& row : table) {
        for (const std::string& claim : words)
            row.push_back({.claim = claim});
    }
    return table;
}

ExperimentImage boat() {
    return {"the 512x512 \"boat\" of the USC-SIPI database", "camera.png"};
}

} // namespace experiments

const std::vector<Experiment>& allExperiments() {
    static const std::vector<Experiment> all = [] {
        using namespace experiments;
        std::vector<Experiment> gathered;
        for (const auto paper : {ofSpg, ofSmajor, ofTs1, ofIrsvm})
            std::ranges::move(paper(), std::back_inserter(gathered));
        return gathered;
    }();
    return all;
}

const Experiment& findExperiment(std::string_view name) {
    std::vector<std::string> names;
    for (const Experiment& experiment : allExperiments()) {
        if (experiment.name == name)
            return experiment;
        names.push_back(experiment.name);
    }
    throw UsageError(fmt::format("there is no experiment '{}'; use {}", name, alternatives(names)));
}

} // namespace lacuna
