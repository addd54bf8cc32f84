#pragma once

#include <map>
#include <string>

#include "common/store/database.hpp"

// A backup is one SQLite file: a database as it was at one moment, and in its table `backup_files`
// the small files that belong with it, such as keys.
namespace leasehold::store {

// Contents, by path below the state folder.
using BackupFiles = std::map<std::string, std::string>;

// Works while other processes write to the database, and does not hold them up. `target` appears
// whole, checked and private, or is left as it was.
Status write_backup(const std::string& database, const BackupFiles& files,
                    const std::string& target);

// Checks a backup, writes its database to the new file `database`, and gives the other files. The
// code is "bad_backup" for one that is damaged or of another kind.
Result<BackupFiles> unpack_backup(const std::string& backup, const Schema& schema,
                                  const std::string& database);

}  // namespace leasehold::store
