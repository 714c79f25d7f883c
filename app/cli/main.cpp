#include "app/cli/commands.h"
#include "app/cli/console.h"

#include <lacuna/linalg/blas.h>
#include <lacuna/support/text.h>

#include <CLI/CLI.hpp>

#include <csignal>
#include <iostream>

namespace {

using namespace lacuna;
using namespace lacuna::cli;

void declare(CLI::App& parser, const Command& command) {
    CLI::App* subcommand = parser.add_subcommand(command.name, command.help);
    for (const Option& option : command.options) {
        if (option.value.empty()) {
            subcommand->add_flag(option.names, option.help)->disable_flag_override();
            continue;
        }
        CLI::Option* declared = subcommand->add_option(option.names)->description(option.help);
        declared->type_name(option.value)->required(option.required);
        if (option.repeatable && option.names.starts_with('-'))
            declared->take_all();
        else if (option.repeatable)
            declared->expected(1, -1)->allow_extra_args();
    }
}

Arguments collect(const CLI::App& subcommand, const Command& command) {
    std::map<std::string, std::vector<std::string>> given;
    for (const Option& option : command.options) {
        const std::string key = split(option.names, ',').back();
        if (subcommand.count(key) > 0)
            given[key] = subcommand.get_option(key)->results();
    }
    std::string option;
    std::map<const CLI::Option*, std::size_t> taken;
    for (const CLI::Option* parsed : subcommand.parse_order()) {
        if (!parsed->get_positional())
            option = parsed->get_name();
        else if (const std::size_t number = taken[parsed]++; !option.empty())
            given[followersOf(option)].push_back(parsed->results().at(number));
    }
    return Arguments(std::move(given));
}

int run(int argc, char** argv) {
    const std::vector<Command> known = allCommands();
    CLI::App parser(programSummary, "lacuna-cli");
    parser.set_version_flag("--version", "Lacuna " + std::string(version()));
    parser.require_subcommand(0, 1);
    std::vector<std::string> names;
    for (const Command& command : known) {
        declare(parser, command);
        names.push_back(command.name);
    }
    try {
        parser.parse(argc, argv);
    } catch (const CLI::Success& request) {
        return parser.exit(request);
    } catch (const CLI::ParseError& error) {
        throw UsageError(std::string(error.what()) + "; see --help");
    }
    for (const Command& command : known) {
        if (parser.got_subcommand(command.name))
            return command.run(collect(*parser.get_subcommand(command.name), command));
    }
    throw UsageError("give a command: " + alternatives(names) + "; see --help");
}

} // namespace

int main(int argc, char** argv) {
    // A file size limit then fails the write, which is reported and cleaned up, instead of killing the
    // process.
    std::signal(SIGXFSZ, SIG_IGN);
    linalg::endBlasThreads();
    nameSettings(optionFor);
    try {
        const int status = run(argc, argv);
        if (!std::cout.flush() || std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
            throw Error("cannot write to standard output");
        return status;
    } catch (const std::exception& error) {
        printError(error);
        return dynamic_cast<const UsageError*>(&error) != nullptr ? 2 : 1;
    }
}
