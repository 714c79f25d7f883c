#include "app/cli/commands.h"
#include "app/cli/inputs.h"
#include "app/cli/read_options.h"
#include "app/cli/recipe_options.h"

namespace lacuna::cli {
namespace {

int run(const Arguments& arguments) {
    Recipe recipe = readRecipe(arguments);
    recipe.damage = recipe.damage.value_or(Damage());
    const std::string input = *arguments.text("INPUT");
    const std::string output = *arguments.text("--output");
    const std::string maskOutput = *arguments.text("--mask-out");
    requireDistinct({{"--output", output}, {"--mask-out", maskOutput}});

    Console console(arguments);
    const Inputs inputs = readInputs(input, arguments, console);
    const Scene scene = prepareNamed(input, inputs, recipe, arguments);
    const Image& damaged = *scene.damaged;
    const Overwrite replace = overwrite(arguments);
    checkImageOutput(output, damaged.extent(), damaged.channels(), replace);
    checkImageOutput(maskOutput, damaged.extent(), 1, replace);
    console.note(output, writeImage(output, damaged, replace));
    console.note(maskOutput, writeMask(maskOutput, *scene.missing, damaged, replace));
    return 0;
}

} // namespace

Command degradeCommand() {
    const Options own = {
        {"INPUT", "FILE", "The clean image or volume", true},
        {"-o,--output", "FILE", "The damaged image to write", true},
        {"--mask-out", "FILE", "The mask to write: bright is missing", true},
        {"--mask", "FILE", "Remove these pixels too; with --pattern none, only these"},
        {"--invert-mask", "", "Dark is missing in --mask"},
    };
    return {"degrade", "Damage an image in a repeatable way",
            own + damageOptions() + selectionOptions() + fileOptions() + outputOptions(), run};
}

} // namespace lacuna::cli
