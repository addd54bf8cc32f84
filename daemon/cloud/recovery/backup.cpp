#include "daemon/cloud/recovery/backup.hpp"

#include <filesystem>

#include "common/base/files.hpp"
#include "common/store/backup.hpp"

namespace leasehold::cloud {
namespace {

namespace fs = std::filesystem;

bool belongs_in_backup(const std::string& name) {
  return name == "vendor-root.pem" || name == "secrets.key" || name.starts_with("signing-key-") ||
         name.starts_with("tls-") || name.ends_with(".token");
}

Result<store::BackupFiles> files_to_back_up(const std::string& folder) {
  store::BackupFiles files;
  for (const auto& entry :
       fs::recursive_directory_iterator(folder, fs::directory_options::skip_permission_denied)) {
    const std::string name = entry.path().lexically_relative(folder);
    if (entry.is_regular_file() && belongs_in_backup(name)) {
      LEASEHOLD_TRY(contents, read_file(entry.path()));
      files[name] = std::move(contents);
    }
  }
  return files;
}

}  // namespace

Status back_up_cloud(Cloud& cloud, const std::string& file) {
  LEASEHOLD_TRY(files, files_to_back_up(cloud.folder()));
  LEASEHOLD_CHECK(store::write_backup(database_file(cloud.folder()), files, file));
  LEASEHOLD_TRY(files_now, files_to_back_up(cloud.folder()));
  if (files_now != files) {
    return fail("changed", "a key changed during the backup, so {} may lack it; run this again",
                file);
  }
  return {};
}

Status restore_cloud(const std::string& file, const std::string& folder) {
  if (file_exists(folder) && !fs::is_empty(folder)) {
    return fail("exists", "{} is not empty; move it aside, or choose another --state", folder);
  }
  LEASEHOLD_CHECK(make_private_folder(folder));
  // The database gets its name last, so a restore that is cut short is not taken for a cloud.
  const std::string draft = folder + "/restoring.db";
  LEASEHOLD_TRY(files, store::unpack_backup(file, cloud_schema(), draft));
  for (const auto& [name, contents] : files) {
    const fs::path path = fs::path(folder) / name;
    LEASEHOLD_CHECK(make_private_folder(path.parent_path()));
    const bool is_public = name == "vendor-root.pem" || name == "tls-certificate.pem";
    LEASEHOLD_CHECK(write_file(path, contents, is_public ? public_file : private_file));
  }
  return move_file(draft, database_file(folder));
}

void note_restore(Work& work, const std::string& file) {
  bump_revocations(work.database, work.precise_now);
  work.audit("restored", {}, {}, file);
}

}  // namespace leasehold::cloud
