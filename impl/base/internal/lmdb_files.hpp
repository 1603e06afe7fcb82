#pragma once

#include <cstddef>
#include <string>

#include "assay/base/result.hpp"

// What LMDB does not do for its own files on a full disk.
namespace assay {

// Whether the database is absent, or lacks part of the two pages that LMDB writes first. It then
// holds nothing, yet LMDB would refuse it for ever.
bool is_unfinished_database(const std::string& path);

// Gives the database's lock file its room on disk: LMDB maps it, so a page with none would raise
// SIGBUS. This process must not have the database open, or it would lose its locks.
Result<void> reserve_lock_file(const std::string& database_path, std::size_t readers_max);

}  // namespace assay
