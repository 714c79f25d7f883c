#include <lacuna/studies/sweep_parameters.h>

#include <lacuna/pipeline/registry.h>
#include <lacuna/support/error.h>

#include <algorithm>

namespace lacuna {
namespace {

/// The longest shorter side that the whole-matrix solvers take.
constexpr double largestMatrix = 8192;

struct RecipeParameter {
    ParameterSpec spec;
    bool ofDamage;
    void (*set)(Recipe&, double);
};

ParameterSpec number(const char* name, const char* label, const char* help, Range range, Scale scale,
                     double usual) {
    return {name, label, help, ParameterSpec::Kind::Real, range.low, range.high, scale, usual};
}

ParameterSpec count(const char* name, const char* label, const char* help, double usual) {
    return {name, label, help, ParameterSpec::Kind::Integer, 1, largestMatrix, Scale::Linear, usual};
}

Noise& noiseOfKind(Recipe& recipe, Noise::Kind kind) {
    recipe.damage->noise.kind = kind;
    return recipe.damage->noise;
}

const std::vector<RecipeParameter>& recipeTable() {
    using enum Noise::Kind;
    static const std::vector<RecipeParameter> table = {
        {number("denoise", "Denoising level", "The deviation of the noise to remove, on the 0-1 scale.",
                {0, 1}, Scale::Log, Denoise().sigma),
         false,
         [](Recipe& recipe, double value) {
             recipe.denoise = {Denoise::Mode::Sigma, value};
         }},
        {number("keep", "Sampling ratio", "The share of the pixels that stays observed.", {0.001, 1},
                Scale::Linear, Damage().keep),
         true, [](Recipe& recipe, double value) { recipe.damage->keep = value; }},
        {count(trueRankAxis, "True rank", "The rank that the clean data is cut to before it is damaged.", 10),
         true, [](Recipe& recipe, double value) { recipe.damage->cutToRank = static_cast<int>(value); }},
        {number("noise-variance", "Noise variance",
                "Of Gaussian or Rician noise, of grain, or of a mixture's inliers.", {0, 100}, Scale::Log,
                Noise().variance),
         true,
         [](Recipe& recipe, double value) {
             const Noise::Kind kind = recipe.damage->noise.kind;
             noiseOfKind(recipe, kind == Mixture || kind == Rician || kind == Grain ? kind : Gaussian)
                 .variance = value;
         }},
        {number("noise-outlier-variance", "Outlier variance", "Of a mixture's outliers.", {0, 100},
                Scale::Log, Noise().outlierVariance),
         true, [](Recipe& recipe, double value) { noiseOfKind(recipe, Mixture).outlierVariance = value; }},
        {number("noise-outlier-rate", "Outlier rate", "The share of a mixture's samples that are outliers.",
                {0, 1}, Scale::Linear, Noise().outlierRate),
         true, [](Recipe& recipe, double value) { noiseOfKind(recipe, Mixture).outlierRate = value; }},
        {number("noise-width", "Grain width", "The deviation of the blur that makes grain, in pixels.",
                {0, 50}, Scale::Linear, Noise().width),
         true, [](Recipe& recipe, double value) { noiseOfKind(recipe, Grain).width = value; }},
        {number("noise-photons", "Photons", "Of shot noise: the mean count at white.", {0.01, 1e9},
                Scale::Log, Noise().photons),
         true, [](Recipe& recipe, double value) { noiseOfKind(recipe, Shot).photons = value; }},
        {number("noise-relative", "Relative noise", "The noise's norm over the image's.", {0, 100},
                Scale::Log, Noise().relativeSigma),
         true, [](Recipe& recipe, double value) { noiseOfKind(recipe, Relative).relativeSigma = value; }},
    };
    return table;
}

} // namespace

std::vector<ParameterSpec> recipeParameters(bool withDamage) {
    std::vector<ParameterSpec> specs;
    for (const RecipeParameter& parameter : recipeTable()) {
        if (withDamage || !parameter.ofDamage)
            specs.push_back(parameter.spec);
    }
    return specs;
}

std::vector<ParameterSpec> matrixParameters() {
    return {count(matrixSizeAxis, "Matrix size", "The number of rows, and of columns.", 100),
            number(correlationAxis, "Correlation", "Between the entries in a row of a Gaussian factor.",
                   {0, 0.99}, Scale::Linear, 0),
            count(splitAxis, "Data set", "Which division into training and test data.", 1)};
}

void setValue(SweepRun& run, const std::string& name, double value) {
    if (run.matrix && name == trueRankAxis) {
        run.matrix->rank = static_cast<int>(value);
        return;
    }
    if (run.matrix && name == matrixSizeAxis) {
        run.matrix->extent = {static_cast<int>(value), static_cast<int>(value)};
        return;
    }
    if (run.matrix && name == correlationAxis) {
        run.matrix->correlation = value;
        return;
    }
    // A random matrix that stands in for the data is drawn anew for each split.
    if (name == splitAxis) {
        run.seed += static_cast<std::uint64_t>(value - 1) << 32;
        return;
    }
    for (const RecipeParameter& parameter : recipeTable()) {
        if (parameter.spec.name != name)
            continue;
        if (parameter.ofDamage && !run.recipe.damage)
            run.recipe.damage = Damage();
        return parameter.set(run.recipe, value);
    }
    run.recipe.parameters[name] = value;
}

void giveRank(SweepRun& run, RankHint hint) {
    if (hint == RankHint::None)
        return;
    const std::optional<Damage>& damage = run.recipe.damage;
    const int rank = run.matrix ? run.matrix->rank : damage ? damage->cutToRank.value_or(0) : 0;
    if (rank == 0)
        throw UsageError("there is no true rank to give: vary true-rank, or cut the input to a rank");
    const std::vector<ParameterSpec>& specs = solverSpec(run.recipe.solver).parameters;
    const bool exact = hint == RankHint::Exact;
    const auto spec = std::ranges::find(specs, exact ? "rank" : "max-rank", &ParameterSpec::name);
    const int told = exact ? rank : rank + rank / 2;
    if (spec != specs.end())
        run.recipe.parameters[spec->name] = std::min<double>(told, spec->maximum);
}

} // namespace lacuna
