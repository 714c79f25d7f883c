#include "app/cli/commands.h"
#include "app/cli/inputs.h"
#include "app/cli/read_options.h"
#include "app/cli/recipe_options.h"

#include <lacuna/io/formats/table.h>
#include <lacuna/pipeline/outside.h>
#include <lacuna/pipeline/report.h>
#include <lacuna/pipeline/run.h>
#include <lacuna/support/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace lacuna::cli {
namespace {

namespace fs = std::filesystem;

/// One input and the files that it gives. Paths that were not asked for are empty.
struct Job {
    std::string input;
    fs::path output;
    fs::path report;
    fs::path trace;
    fs::path mask;
};

/// The input's own file name if Lacuna writes that format, otherwise one in a format that loses nothing.
/// A series gets a folder of that name, without an extension.
fs::path outputName(const std::string& input, bool asSeries) {
    const fs::path path = fs::absolute(input).lexically_normal();
    fs::path name = path.has_filename() ? path.filename() : path.parent_path().filename();
    std::string lower = name.string();
    std::ranges::transform(lower, lower.begin(), [](unsigned char letter) { return std::tolower(letter); });
    for (const FileFormat& format : fileFormats()) {
        for (const std::string& extension : format.extensions) {
            if (!lower.ends_with(extension))
                continue;
            // One DICOM file may hold a volume, but none that Lacuna writes does.
            if (format.writable && format.name != "DICOM" && !asSeries)
                return name;
            return name.string().substr(0, lower.size() - extension.size()) + (asSeries ? ""
                                                                               : format.holdsVolumes
                                                                                   ? ".nii.gz"
                                                                                   : ".png");
        }
    }
    return name += asSeries ? "" : fs::is_directory(path) ? ".nii.gz" : ".tif";
}

bool writesFolder(const Arguments& arguments) {
    const std::string output = *arguments.text("--output");
    return arguments.all("INPUT").size() > 1 ||
           (!arguments.has("--format") && (output.ends_with('/') || fs::is_directory(output)));
}

std::vector<Job> planJobs(const Arguments& arguments) {
    const std::vector<std::string> inputs = arguments.all("INPUT");
    const fs::path output = *arguments.text("--output");
    std::vector<Job> jobs;
    std::vector<std::pair<std::string, fs::path>> written;
    for (const std::string& input : inputs) {
        Job job{input,
                writesFolder(arguments) ? output / outputName(input, arguments.has("--format")) : output};
        written.emplace_back(inputs.size() > 1 ? input : "--output", job.output);
        const auto companion = [&](const char* option) {
            fs::path path = arguments.text(option).value_or("");
            if (path.empty())
                return path;
            if (inputs.size() > 1)
                path.replace_filename(job.output.filename().string() + "." + path.filename().string());
            written.emplace_back(option, path);
            return path;
        };
        job.report = companion("--report");
        job.trace = companion("--trace");
        job.mask = companion("--mask-out");
        jobs.push_back(std::move(job));
    }
    if (const auto recipe = arguments.text("--save-recipe"))
        written.emplace_back("--save-recipe", *recipe);
    requireDistinct(written);
    return jobs;
}

RunObserver showProgress(const std::string& input, std::size_t frames, Console& console) {
    return [=, &console](const RunEvent& event) {
        const IterationRecord& record = event.point.record;
        const std::string subject =
            frames > 1 ? fmt::format("{}, frame {} of {}", input, event.frame + 1, frames) : input;
        if (event.kind == RunEvent::Kind::Progress)
            console.progress(fmt::format("{}: {:.0f}%", subject, 100 * event.progress));
        else if (event.kind == RunEvent::Kind::Iteration && !record.progress)
            console.progress(
                fmt::format("{}: iteration {}, residual {:.2e}", subject, record.iteration, record.residual));
    };
}

/// The masks that a run used, one for each frame.
using UsedMasks = std::vector<ImagePtr>;

UsedMasks usedMasks(const Job& job, const Series& series, const Arguments& arguments) {
    UsedMasks masks;
    if (job.mask.empty())
        return masks;
    if (series.size() > 1)
        checkFramesOutput(job.mask);
    checkImageOutput(job.mask, series[0].missing->extent(), 1, overwrite(arguments));
    for (const Scene& scene : series)
        masks.push_back(std::make_shared<const Image>(maskImage(holesOf(scene), *scene.damaged)));
    return masks;
}

RestoredFrames restoreJob(const Job& job, const Recipe& recipe, const Arguments& arguments, Console& console,
                          UsedMasks& masks) {
    const std::vector<Inputs> frames = readInputs(job.input, arguments, console, Channels::All);
    const Series series = prepareNamed(job.input, frames, recipe, arguments);
    const Scene& first = series[0];
    checkOutput(job.output, *first.damaged, frames.size(), arguments);
    masks = usedMasks(job, series, arguments);
    if (first.neighbour && frames[0].mask && !frames[0].mask->extent().isVolume())
        console.note(*arguments.text("--mask"), {"a mask of one slice marks every slice; if the neighbours "
                                                 "are intact, a mask of the whole volume lets them help"});
    return aboutFile(job.input, [&] {
        return restoreSeries(series, recipe,
                             {showProgress(job.input, series.size(), console), !job.trace.empty()});
    });
}

void printOutcome(const Job& job, const Restoration& result) {
    const std::string scores =
        result.scores ? fmt::format(", PSNR {:.2f} dB, SSIM {:.4f}", result.scores->psnr, result.scores->ssim)
                      : "";
    fmt::print("{}: {} iterations in {:.2f} s ({}){}\n", job.output.string(), result.summary.last.iteration,
               result.seconds, describeStop(result.summary), scores);
}

void runJob(const Job& job, const Recipe& recipe, const Arguments& arguments) {
    Console console(arguments);
    const Overwrite replace = overwrite(arguments);
    checkOutputPath(job.output, arguments);
    for (const fs::path& path : {job.report, job.trace, job.mask}) {
        if (!path.empty())
            checkWritable(path, replace);
    }
    UsedMasks masks;
    const auto [images, result] = restoreJob(job, recipe, arguments, console, masks);
    console.note(job.input, result.notes);
    console.note(job.output.string(), writeOutput(job.output, images, arguments));
    if (!masks.empty())
        console.note(job.mask.string(), writeFrames(job.mask, masks, replace));
    if (!job.report.empty())
        writeFile(job.report, reportJson(recipe, result), replace);
    if (!job.trace.empty())
        writeFile(job.trace, traceCsv(result.trace), replace);
    if (!arguments.has("--quiet"))
        printOutcome(job, result);
}

int run(const Arguments& arguments) {
    const Recipe recipe = readRecipe(arguments);
    checkInputOptions(arguments);
    const std::vector<Job> jobs = planJobs(arguments);
    if (writesFolder(arguments)) {
        const std::string folder = *arguments.text("--output");
        std::error_code error;
        if (!fs::create_directories(folder, error) && error)
            throw Error(fmt::format("{}: cannot make the output folder: {}", folder, error.message()));
    }
    const auto recipePath = arguments.text("--save-recipe");
    if (recipePath)
        checkWritable(*recipePath, overwrite(arguments));

    std::size_t failures = 0;
    for (const Job& job : jobs) {
        try {
            runJob(job, recipe, arguments);
        } catch (const std::exception& error) {
            if (jobs.size() == 1)
                throw;
            printError(error);
            ++failures;
        }
    }
    if (recipePath && failures < jobs.size())
        writeFile(*recipePath, toJson(recipe), overwrite(arguments));
    return failures > 0 ? 1 : 0;
}

} // namespace

Command restoreCommand() {
    const Options own = {
        {"INPUT", "FILE", "The damaged images or volumes: " + formatNames(), true, true},
        {"-o,--output", "PATH",
         "The file to write (" + outputExtensions() + "), or a folder for several inputs", true},
        {"--mask-out", "FILE", "Write the mask that was used"},
        {"--report", "FILE", "Write a summary as JSON"},
        {"--trace", "FILE", "Write a row for each iteration as CSV"},
        {"--save-recipe", "FILE", "Write the recipe that gives this result"},
    };
    return {"restore", "Fill missing pixels and remove noise",
            own + inputOptions() +
                Options{{"--source", "FILE", "A mask of the places that holes may be filled from"}} +
                searchOptions() + solverOptions() + selectionOptions() + fileOptions() + damageOptions() +
                resultOptions() + outputOptions(),
            run};
}

} // namespace lacuna::cli
