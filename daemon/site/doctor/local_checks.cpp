#include <pwd.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <filesystem>

#include "common/base/time_text.hpp"
#include "daemon/site/appliance/certificate_uses.hpp"
#include "daemon/site/doctor/doctor.hpp"
#include "daemon/site/hazards/state_folder.hpp"
#include "daemon/site/store/housekeeping.hpp"
#include "daemon/site/store/sqlite_store.hpp"
#include "daemon/site/trust/identity.hpp"

namespace leasehold::site {
namespace {

using enum Finding::Outcome;

std::string restore_advice() {
  return named(
      "Stop the daemon and run 'leasehold restore FILE'. Without a backup, start with an empty "
      "state "
      "folder and run 'leasehold migrate KEY --reason TEXT'.");
}

std::string user_name(uid_t user) {
  const passwd* entry = getpwuid(user);
  return entry != nullptr ? entry->pw_name : std::to_string(user);
}

std::string nearest_existing(const std::string& path) {
  std::filesystem::path found = std::filesystem::absolute(path);
  while (!file_exists(found.string()) && found.has_relative_path()) {
    found = found.parent_path();
  }
  return found.string();
}

std::optional<Finding> examine_file(const std::string& path, const struct stat& folder,
                                    const std::string& state_folder) {
  struct stat file {};
  if (lstat(path.c_str(), &file) != 0 || S_ISLNK(file.st_mode)) {
    return std::nullopt;
  }
  if (file.st_uid != folder.st_uid && folder.st_uid != 0) {
    return Finding{"permissions", failed,
                   fmt::format("{} belongs to {}, and its folder to {}", path,
                               user_name(file.st_uid), user_name(folder.st_uid)),
                   fmt::format("Run 'chown -R {} {}'.", user_name(folder.st_uid), state_folder)};
  }
  const bool is_secret =
      S_ISREG(file.st_mode) && (path.ends_with("key.pem") || path.ends_with(".db"));
  if (is_secret && (file.st_mode & 0777) != private_file) {
    const bool is_open = (file.st_mode & 0077) != 0;
    if (is_open || path.ends_with(".db") || (file.st_mode & S_IRUSR) == 0) {
      return Finding{"permissions", failed,
                     fmt::format("{} has the mode {:o}, so {}", path, file.st_mode & 0777,
                                 is_open ? "others may use it" : "the daemon cannot use it"),
                     fmt::format("Run 'chmod 600 {}'.", path)};
    }
  }
  return std::nullopt;
}

}  // namespace

Finding examine_permissions(const std::string& state_folder) {
  const std::string existing = nearest_existing(state_folder);
  struct stat folder {};
  if (access(existing.c_str(), R_OK | W_OK | X_OK) != 0 || stat(existing.c_str(), &folder) != 0 ||
      !S_ISDIR(folder.st_mode)) {
    return {
        "permissions", failed,
        fmt::format("the user {} cannot write to {} as a folder", user_name(geteuid()), existing),
        "Run this as root or as the daemon's user, or name another folder with --state."};
  }
  if (!file_exists(state_folder)) {
    return {"permissions", ok, fmt::format("{} can be made at the first start", state_folder)};
  }
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(state_folder, ignored)) {
    if (auto finding = examine_file(entry.path().string(), folder, state_folder)) {
      return *finding;
    }
  }
  if ((folder.st_mode & 0022) != 0) {
    return {"permissions", failed,
            fmt::format("others may write to {}, and so make themselves admins", state_folder),
            fmt::format("Run 'chmod 700 {}'.", state_folder)};
  }
  return {"permissions", ok,
          fmt::format("the state in {} is private to {}", state_folder, user_name(folder.st_uid))};
}

Findings examine_disk(const std::string& state_folder) {
  const std::string folder = nearest_existing(state_folder);
  struct statvfs disk {};
  if (statvfs(folder.c_str(), &disk) != 0) {
    return {{"disk", skipped, "the state folder cannot be reached: " + system_error_text()}};
  }
  if ((disk.f_flag & ST_RDONLY) != 0) {
    return {{"disk", failed, "the file system is read-only",
             "Look for disk errors with 'dmesg', and mount it for writing."}};
  }
  const auto megabytes = static_cast<int64_t>(disk.f_bavail * disk.f_frsize) / bytes_in_megabyte;
  const std::string free = fmt::format("{} MB are free", megabytes);
  const bool lacks_inodes = disk.f_files > 0 && disk.f_favail < 16;
  if (lacks_inodes || megabytes < 20) {
    return {{"disk", failed, lacks_inodes ? "the file system has no inodes left" : free,
             free_space_advice}};
  }
  Findings findings;
  add_findings(findings, "disk", state_folder_hazards(folder));
  return findings.empty() ? Findings{{"disk", ok, free}} : findings;
}

Findings examine_certificates(const Config& config, Time now) {
  Findings findings;
  for (const auto& uses : {port_certificates(config), outgoing_certificates(config)}) {
    add_findings(findings, "certificates", certificate_hazards(uses, now));
  }
  return findings.empty() ? Findings{{"certificates", ok, "none on this machine ends soon"}}
                          : findings;
}

Finding examine_database(const std::string& state_folder, std::optional<StoredTrust>& trust) {
  const std::string file = database_file(state_folder);
  const std::string key_file = IdentityFiles::current_file(state_folder);
  if (!file_exists(file)) {
    return file_exists(key_file)
               ? Finding{"database", failed, file + " is missing", restore_advice()}
               : Finding{"database", skipped, "the first start will make it"};
  }
  if (access(file.c_str(), R_OK) != 0) {
    return {"database", skipped, fmt::format("cannot read {}: {}", file, system_error_text())};
  }
  const Status sound = check_database(file);
  auto stored = sound ? StoredTrust::read(file) : sound.error();
  if (!stored) {
    return {"database", failed, stored.error().message,
            stored.error().code == "newer_format" ? "Install the newer release again."
                                                  : restore_advice()};
  }
  trust = *stored;
  const auto is_paired_with = [&](const std::string& path) {
    const auto key = read_file(path);
    return key && stored->is_paired_with(*key);
  };
  if (stored->holdings.bundle && !is_paired_with(key_file) &&
      !is_paired_with(IdentityFiles::next_file(state_folder))) {
    return {"database", failed, key_file + " is not the key that this site was paired with",
            restore_advice()};
  }
  return {"database", ok, file + " is sound, and what the vendor signed in it verifies"};
}

Finding examine_clock(Time now, const std::optional<StoredTrust>& trust,
                      std::optional<Seconds> lead_over_vendor) {
  constexpr Minutes tolerance{5};
  const std::string advice = "Set the clock, best with 'timedatectl set-ntp true'.";
  const std::string reading = "the clock reads " + format_time(now);
  const Time floor = trust ? trust->floor.value() : Time();
  if (floor - now > tolerance) {
    return {"clock", failed, fmt::format("{}, but it is at least {}", reading, format_time(floor)),
            advice + named(" If it is right, run 'leasehold sync'.")};
  }
  if (lead_over_vendor && std::chrono::abs(*lead_over_vendor) > tolerance) {
    return {
        "clock", warning,
        fmt::format("{}, and the vendor's reads {}", reading, format_time(now - *lead_over_vendor)),
        advice};
  }
  if (!lead_over_vendor && floor != Time() && now - floor > Days(30)) {
    return {"clock", warning,
            fmt::format("{}, far past {}, the last time that the site is sure of", reading,
                        format_time(floor)),
            advice + " If the daemon was only stopped for that long, nothing is wrong."};
  }
  return {"clock", ok, reading + (lead_over_vendor ? ", as the vendor's does" : "")};
}

Finding examine_port(const Config& config, const std::optional<std::string>& listening) {
  if (listening) {
    HostPort address = *HostPort::parse(*listening);
    if (address.host.empty() || address.host == "0.0.0.0" || address.host == "::") {
      address.host = "localhost";
    }
    const auto answer = http::Client({.timeout = Seconds(10)})
                            .send({.url = "http://" + address.to_string() + "/healthz"});
    return answer ? Finding{"port", ok, "the daemon answers on " + *listening}
                  : Finding{"port", failed, answer.error().message,
                            "Let this port through the machine's firewall."};
  }
  // Binding as the daemon does also tries any configured certificate.
  http::ServerOptions options = config.server;
  options.unix_socket.clear();
  const auto server = http::Server::bind(options);
  if (!server) {
    return {"port", failed, server.error().message,
            fmt::format("See what has the port with 'ss -ltnp sport = :{}', or change 'listen'. "
                        "For a certificate, correct the files under [tls].",
                        options.listen.port)};
  }
  return {"port", ok, fmt::format("port {} is free", (*server)->address().port)};
}

}  // namespace leasehold::site
