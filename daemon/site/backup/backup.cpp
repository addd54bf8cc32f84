#include "daemon/site/backup/backup.hpp"

#include <filesystem>

#include "common/base/files.hpp"
#include "daemon/site/store/sqlite_store.hpp"

namespace leasehold::site {

Result<store::BackupFiles> read_state_files(const std::string& state_folder) {
  store::BackupFiles files;
  for (const char* name : backed_up_files) {
    if (const std::string path = state_folder + "/" + name; file_exists(path)) {
      LEASEHOLD_TRY(contents, read_file(path));
      files[name] = std::move(contents);
    }
  }
  return files;
}

Status back_up_site(const std::string& state_folder, const std::string& target) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  if (fs::equivalent(fs::absolute(target, ignored).parent_path(), state_folder, ignored)) {
    return fail("usage", "write the backup outside the state folder, best on another disk");
  }
  // A migration replaces the key. If one came in between, key and database may not match.
  for (int attempt = 0; attempt < 3; ++attempt) {
    LEASEHOLD_TRY(files, read_state_files(state_folder));
    if (!files.contains(backed_up_files.front())) {
      return fail("not_found", "{} holds no site; name the state folder with --state",
                  state_folder);
    }
    LEASEHOLD_CHECK(store::write_backup(database_file(state_folder), files, target));
    LEASEHOLD_TRY(afterwards, read_state_files(state_folder));
    if (afterwards == files) {
      return {};
    }
  }
  return fail("file", "the site's keys kept changing, so do not rely on {}; try again", target);
}

}  // namespace leasehold::site
