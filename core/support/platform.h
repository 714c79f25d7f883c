#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include <sys/types.h>

// All that Lacuna asks of Linux beyond POSIX. Each has a plain way that other systems take.

namespace lacuna::platform {

/// Takes the plain ways on Linux too, so that they can be tested. LACUNA_PLAIN_POSIX in the environment does
/// the same.
void usePlainPosix(bool plain);

int usableCores();

/// The folder of the running program. It is empty if that is not known.
std::filesystem::path programFolder();

/// The bytes that the machine and the process's control group have free. It is infinite if that is not known.
double freeMemory();
/// The bytes of the process that count against RLIMIT_AS and RLIMIT_DATA.
std::optional<double> addressSpaceInUse();
std::optional<double> dataInUse();
void adviseHugePages(void* block, std::size_t bytes);

/// Opens a file that has no name, so that even a kill leaves nothing behind. It is -1 if that cannot be done.
int openUnnamed(const std::filesystem::path& folder, mode_t mode);
/// A path that leads to such a file, and a way to give it a name.
std::string pathOfUnnamed(int descriptor);
bool nameUnnamed(int descriptor, const std::filesystem::path& name);

// These return false and set errno if they fail.

/// Renames a file, unless `to` exists.
bool renameIfAbsent(const std::filesystem::path& from, const std::filesystem::path& to);
/// Swaps two names in one step. There is no plain way, so it may always fail.
bool exchange(const std::filesystem::path& one, const std::filesystem::path& other);
/// A pipe that no program which is started later inherits.
bool openPipe(int* ends);

/// Gives an open file the access control list of another, or none.
void copyAccessList(const std::filesystem::path& from, int to);

/// Has SIGTERM sent to this process when its parent ends.
void endWithParent();

/// A variable of the environment, unless the process has gained privileges. It is empty if there is none.
std::string trustedVariable(const char* name);

} // namespace lacuna::platform
