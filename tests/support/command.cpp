#include "tests/support/command.h"

#include <QProcess>

namespace lacuna::test {

Exit runCli(const QString& folder, const QString& arguments) {
    QProcess process;
    process.setWorkingDirectory(folder);
    process.start(qEnvironmentVariable("LACUNA_CLI", LACUNA_CLI), QProcess::splitCommand(arguments));
    const bool ended = process.waitForFinished(-1) && process.exitStatus() == QProcess::NormalExit;
    return {ended ? process.exitCode() : -1, process.readAllStandardOutput(), process.readAllStandardError()};
}

} // namespace lacuna::test
