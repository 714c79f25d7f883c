#include <lacuna/io/atomic_file.h>
#include <lacuna/pipeline/recipe.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/support/error.h>
#include <lacuna/support/random.h>

#include <QTest>

#include <cmath>

using namespace lacuna;

namespace {

std::string storedRecipe() {
    return readFile(LACUNA_SOURCE_DIR "/tests/pipeline/data/recipe-version-1.json");
}

ParameterValue anyValue(const ParameterSpec& spec, Random& random) {
    if (spec.kind == ParameterSpec::Kind::Choice)
        return spec.choices[random.below(spec.choices.size())];
    const double value = random.uniform(spec.minimum, spec.maximum);
    return spec.kind == ParameterSpec::Kind::Integer ? std::round(value) : value;
}

} // namespace

class RecipeTest : public QObject {
    Q_OBJECT

private slots:
    void version1OpensWhole() {
        const Recipe expected{
            Damage{Pattern::Scratches, 0.85, {Noise::Kind::Mixture, 0.001, 0.1, 0.05}, UINT64_MAX},
            "patches",
            Quality::Fast,
            {{"p", 0.25}, {"patch-size", 6.0}},
            {Denoise::Mode::Sigma, 0.03},
            true,
            Axis::Y,
            4};
        QVERIFY(recipeFromJson(storedRecipe()) == expected);
    }

    void version2OpensWhole() {
        const Recipe expected{.damage = Damage{.keep = 0.6, .seed = 7, .cutToRank = 40},
                              .quality = Quality::Best,
                              .denoise = {Denoise::Mode::Auto},
                              .range = Range{-1024, 3071.5},
                              .transparent = Transparent::Keep,
                              .findDamage =
                                  DamageSearch{.sensitivity = 0.7, .size = 12, .tone = parseTone("dark")}};
        QVERIFY(recipeFromJson(readFile(LACUNA_SOURCE_DIR "/tests/pipeline/data/recipe-version-2.json")) ==
                expected);
        QVERIFY(recipeFromJson(toJson(expected)) == expected);
    }

    void aRecipeOfVersion3Opens() {
        const std::string stored = readFile(LACUNA_SOURCE_DIR "/tests/pipeline/data/recipe-version-3.json");
        const Recipe expected{.grow = 2};
        QVERIFY(recipeFromJson(stored) == expected);
        QCOMPARE(toJson(expected), stored);
    }

    void aRecipeHasTheOldestVersionThatHoldsIt() {
        const auto isSecond = [](const Recipe& recipe) {
            return toJson(recipe).find(R"("version": 2)") != std::string::npos;
        };
        QVERIFY(!isSecond(recipeFromJson(storedRecipe())));
        QVERIFY(isSecond({.range = Range{0, 9}}) && isSecond({.transparent = Transparent::Keep}));
    }

    void scriptsValuesAreRead() {
        const Recipe expected{.damage = Damage{.keep = 0.25, .seed = 3},
                              .parameters = {{"patch-size", 6.0}},
                              .gray = true,
                              .slice = 4,
                              .range = Range{0, 4095}};
        for (
            const char* values :
            {R"("version": 1.0, "slice": 4.0, "gray": 1, "denoise": false, "range": [0.0, 4095.0], "quality": null,
                 "damage": {"keep": 0.25, "seed": 3e0, "noise": null}, "parameters": {"patch-size": 6.0, "p": null}})",
             R"("version": "2", "slice": "4", "gray": "true", "denoise": [], "axis": " Z", "range": "0:4095", "find_damage": [],
                 "damage": {"keep": "0.25", "seed": "3"}, "parameters": {"patch-size": "6"}})"})
            QVERIFY(recipeFromJson(std::string(R"({"format": "lacuna-recipe", )") + values) == expected);
    }

    void anyRecipeComesBackExactly() {
        Random random(11);
        for (int trial = 0; trial < 200; ++trial) {
            const SolverSpec& solver = solverSpecs()[trial % solverSpecs().size()];
            Recipe recipe{.solver = solver.id, .quality = static_cast<Quality>(random.below(3))};
            for (const ParameterSpec& spec : solver.parameters) {
                if (random.uniform() < 0.6)
                    recipe.parameters[spec.name] = anyValue(spec, random);
            }
            if (trial % 2 == 0)
                recipe.damage = {static_cast<Pattern>(random.below(6)),
                                 random.uniform(0.01, 1),
                                 {Noise::Kind::Gaussian, random.uniform(0, 0.1)},
                                 random.bits()};
            if (trial % 3 == 0)
                recipe.denoise = {Denoise::Mode::Sigma, random.uniform(0.001, 0.5)};
            QVERIFY2(recipeFromJson(toJson(recipe)) == recipe, toJson(recipe).c_str());
        }
    }

    void otherEditorsTextIsRead() {
        const Recipe expected = recipeFromJson(storedRecipe());
        std::string wide = "\xff\xfe";
        for (const char letter : storedRecipe())
            wide += {letter, '\0'};
        QVERIFY(recipeFromJson(wide) == expected);
        QVERIFY(recipeFromJson("\xef\xbb\xbf" + storedRecipe() + "\r\n") == expected);
    }

    void faultsAreNamed_data() {
        QTest::addColumn<QByteArray>("from");
        QTest::addColumn<QByteArray>("to");
        QTest::addColumn<QByteArray>("word");
        const auto row = [](const char* from, const char* to, const char* word) {
            QTest::newRow(to) << QByteArray(from) << QByteArray(to) << QByteArray(word);
        };
        row(R"("version": 1)", R"("version": 4)", "newer");
        row("lacuna-recipe", "other", "not a recipe");
        row(R"("gray")", R"("grey")", "grey");
        row("true", "7", "gray");
        row("0.85", "1.85", "keep");
        row("patch-size", "patch", "patch-size");
        row(R"("p": 0.25)", R"("p": 3)", "p must");
        row(R"("patches")", R"("magic")", "magic");
        row(R"("slice": 4)", R"("slice": -4)", "slice");
        row(R"("slice": 4)", R"("slice": 4.5)", "whole number");
        row(R"("slice": 4)", R"("range": [9, 1])", "LOW below HIGH");
        row(R"("slice": 4)", R"("transparent": "no")", "fill or keep");
        row(R"("axis":)", R"("axis")", "not valid JSON");
    }

    void faultsAreNamed() {
        QFETCH(QByteArray, from);
        QFETCH(QByteArray, to);
        QFETCH(QByteArray, word);
        try {
            recipeFromJson(QByteArray::fromStdString(storedRecipe()).replace(from, to).toStdString());
            QFAIL("the recipe was accepted");
        } catch (const Error& error) {
            QVERIFY2(QByteArray(error.what()).contains(word), error.what());
        }
    }

    void everyTruncationIsAnError() {
        const std::string text = storedRecipe();
        for (std::size_t length = 0; length < text.rfind('}'); ++length)
            QVERIFY_THROWS_EXCEPTION(Error, recipeFromJson(text.substr(0, length)));
    }
};

QTEST_APPLESS_MAIN(RecipeTest)
#include "recipe_test.moc"
