#pragma once

#include <QString>

namespace lacuna::test {

/// What a run of lacuna-cli gave.
struct Exit {
    /// -1 after a crash.
    int status = 0;
    QByteArray output;
    QByteArray errors;
};

/// Runs lacuna-cli in a folder. LACUNA_CLI in the environment names another build of it.
Exit runCli(const QString& folder, const QString& arguments);

} // namespace lacuna::test
