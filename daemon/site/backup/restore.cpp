#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "common/base/text.hpp"
#include "common/base/time_text.hpp"
#include "common/service/daemon.hpp"
#include "daemon/site/backup/backup.hpp"
#include "daemon/site/backup/stored_trust.hpp"
#include "daemon/site/store/housekeeping.hpp"
#include "daemon/site/store/sqlite_store.hpp"

namespace leasehold::site {
namespace {

using store::BackupFiles;

constexpr std::array<const char*, 3> database_endings{"", "-wal", "-shm"};

// A database that is being prepared. Whatever is left of it is removed.
struct Draft {
  std::string file;

  void remove() const {
    for (const char* ending : database_endings) {
      unlink((file + ending).c_str());
    }
  }
  ~Draft() { remove(); }
};

bool holds_key_of(const BackupFiles& files, const StoredTrust& trust) {
  return std::ranges::any_of(files, [&](const auto& file) {
    return file.first.starts_with("site-key") && trust.is_paired_with(file.second);
  });
}

// A restore is no way back to a time before a revocation, or to grace that was used up.
std::vector<ValueChange> newer_in_place(const StoredTrust& backup, const StoredTrust& present,
                                        bool is_same_site) {
  std::vector<ValueChange> kept;
  if (!present.root || (backup.root && backup.root->id() != present.root->id())) {
    return kept;
  }
  Holdings holdings = backup.holdings;
  const auto take_if_newer = [&](const auto& document) {
    if (auto taken = holdings.with(document)) {
      holdings = std::move(*taken);
    }
  };
  if (is_same_site) {
    take_if_newer(present.holdings.bundle);
  }
  if (present.holdings.revocations) {
    take_if_newer(present.holdings.revocations);
  }
  if (present.holdings.keys.version > holdings.keys.version) {
    holdings.keys = present.holdings.keys;
  }
  for (Record& record : holdings.records_since(backup.holdings)) {
    kept.push_back(std::get<ValueChange>(std::move(record)));
  }
  if (!backup.root) {
    kept.push_back({"root", present.root->pem()});
  }
  // The link's running times are those of its own floor, so the two go together.
  const bool keeps_link = is_same_site && present.link.counter > backup.link.counter;
  if (keeps_link) {
    kept.push_back({"link", present.link.to_json().dump()});
  }
  if (keeps_link || present.floor.value() > backup.floor.value()) {
    ClockFloor floor = keeps_link ? present.floor : backup.floor;
    floor.raise_to(std::max(present.floor.value(), backup.floor.value()));
    kept.push_back({"floor", floor.to_json().dump()});
  }
  return kept;
}

// A borrowed token goes on working whatever the site forgets, and a trial must not start again.
void keep_borrows_and_trials(const std::string& database, std::vector<Record>& records,
                             Restored& restored) {
  const size_t before = records.size();
  try {
    SqliteStore present(store::Database::open_reader(database));
    for (const auto& [name, contents] : present.load_values()) {
      if (name.starts_with("trial/")) {
        records.emplace_back(ValueChange{name, contents});
      }
    }
    present.load_leases([&](Lease lease) {
      if (lease.borrowed_until) {
        records.emplace_back(LeaseChange::copy_of(std::move(lease)));
      }
    });
  } catch (const Fault&) {
    // Damage is what a restore is for. What could be read before it is kept.
  }
  if (records.size() > before) {
    restored.kept.emplace_back("borrows and trials");
  }
}

Status amend(const std::string& database, const std::vector<Record>& records) {
  LEASEHOLD_TRY(opened, SqliteStore::open(database));
  opened->write_all(records);
  return {};
}

Result<std::string> make_aside_folder(const Restore& restore) {
  std::string aside =
      fmt::format("{}/replaced-{}-XXXXXX", restore.state_folder, format_date(restore.now));
  struct stat owner {};
  if (mkdtemp(aside.data()) == nullptr || stat(restore.state_folder.c_str(), &owner) != 0 ||
      (geteuid() == 0 && lchown(aside.c_str(), owner.st_uid, owner.st_gid) != 0)) {
    return fail("file", "cannot make {}: {}", aside, system_error_text());
  }
  return aside;
}

Status put_files(const std::string& folder, const BackupFiles& files) {
  for (const std::string name : backed_up_files) {
    const std::string path = fmt::format("{}/{}", folder, name);
    if (files.contains(name)) {
      LEASEHOLD_CHECK(write_file(path, files.at(name),
                                 name == "tls-certificate.pem" ? public_file : private_file));
    } else {
      unlink(path.c_str());
    }
  }
  return {};
}

Status move_database(const std::string& from, const std::string& to) {
  for (const char* ending : database_endings) {
    if (file_exists(from + ending)) {
      LEASEHOLD_CHECK(move_file(from + ending, to + ending));
    }
  }
  return {};
}

// The old database goes first and the new one comes last. After a crash in between, the daemon
// finds a key without a database, and refuses to start rather than starting afresh.
Result<std::optional<std::string>> swap_in(const Restore& restore, const Draft& draft,
                                           const BackupFiles& files) {
  const std::string& folder = restore.state_folder;
  const std::string database = database_file(folder);
  LEASEHOLD_TRY(old_files, read_state_files(folder));
  std::optional<std::string> aside;
  Status status;
  if (!old_files.empty() || file_exists(database) || file_exists(database + "-wal")) {
    LEASEHOLD_TRY(made, make_aside_folder(restore));
    aside = made;
    LEASEHOLD_CHECK(put_files(made, old_files));
    status = move_database(database, database_file(made));
  }
  status = status ? put_files(folder, files) : status;
  status = status ? move_database(draft.file, database) : status;
  if (status) {
    return aside;
  }
  if (aside && !(put_files(folder, old_files) && move_database(database_file(*aside), database))) {
    return fail("file", "{}; the earlier state is in {}", status.error().message, *aside);
  }
  return status.error();
}

}  // namespace

Result<Restored> restore_site(const Restore& restore) {
  LEASEHOLD_CHECK(make_private_folder(restore.state_folder));
  const auto lock = service::lock_state_folder(restore.state_folder);
  if (!lock) {
    return lock.error().code != "locked"
               ? lock.error()
               : fail("locked", "the daemon is using {}; stop it first: 'systemctl stop leasehold'",
                      restore.state_folder);
  }
  const Draft draft{restore.state_folder + "/restoring.db"};
  draft.remove();
  LEASEHOLD_TRY(files, store::unpack_backup(restore.backup, site_schema(), draft.file));
  LEASEHOLD_CHECK(check_database(draft.file));
  LEASEHOLD_TRY(backup, StoredTrust::read(draft.file));
  if (!files.contains(backed_up_files.front()) ||
      (backup.holdings.bundle && !holds_key_of(files, backup))) {
    return fail("bad_backup", "{} lacks the key that its site was paired with", restore.backup);
  }

  Restored restored;
  std::vector<Record> records;
  // State that cannot be read is what a restore is for.
  if (const auto present = StoredTrust::read(database_file(restore.state_folder))) {
    const bool is_same_site = holds_key_of(files, *present);
    if (const auto& bundle = present->holdings.bundle;
        bundle && !bundle->unpaired && !is_same_site && !restore.replace_other_site) {
      return fail("other_site",
                  "{} holds another installation, {}; to replace it all the same, add --force",
                  restore.state_folder, bundle->site_id);
    }
    for (ValueChange& change : newer_in_place(backup, *present, is_same_site)) {
      if (change.contents) {
        restored.kept.push_back(change.name);
      }
      records.emplace_back(std::move(change));
    }
    if (is_same_site) {
      keep_borrows_and_trials(database_file(restore.state_folder), records, restored);
    }
  }
  if (backup.holdings.bundle) {
    restored.site_id = backup.holdings.bundle->site_id;
  }
  {
    auto reader = store::Database::open_reader(draft.file);
    restored.leases = count_leases(reader);
  }
  records.emplace_back(
      AuditEntry{.at = restore.now,
                 .event = "restored",
                 .actor = restore.actor,
                 .detail = fmt::format("from {}, with {}", printable(restore.backup),
                                       count_of(restored.leases, "lease"))});
  LEASEHOLD_CHECK(amend(draft.file, records));
  LEASEHOLD_TRY(aside, swap_in(restore, draft, files));
  restored.set_aside = aside;
  return restored;
}

}  // namespace leasehold::site
