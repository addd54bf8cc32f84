#pragma once

#include <functional>
#include <memory>
#include <mutex>

#include "daemon/site/appliance/lookout.hpp"
#include "daemon/site/appliance/site.hpp"
#include "daemon/site/cluster/cluster_node.hpp"

namespace leasehold::site {

// One daemon: its settings, its port, and the site that it serves. Safe from any thread.
class Appliance {
 public:
  using ConfigSource = std::function<Result<Config>()>;

  // Locks the state folder, takes the port, and loads the site.
  static Result<std::unique_ptr<Appliance>> open(ConfigSource source, const Clock& clock);
  ~Appliance();

  void start(http::Router router);
  void stop();

  // The site, for the length of one request. In a cluster only the leader has one, and the code is
  // otherwise "standby".
  Result<std::shared_ptr<Site>> site();
  std::shared_ptr<const Config> config();
  // Null on a single machine.
  ClusterNode* cluster() { return cluster_.get(); }
  HazardBoard& hazards() { return hazards_; }
  Hazards present_hazards() { return hazards_.all(clock_.now()); }

  // Reads the config and the files that it names again, and applies all of it or none. The value
  // is warnings for the admin.
  Result<std::vector<std::string>> reload(const std::string& actor);

  // Trusts the root that has been configured since the start, if there is one now.
  Status look_for_root();

  // True if the event loops and the seat table answer. The vendor link plays no part.
  bool is_responsive();

  [[nodiscard]] const Clock& clock() const { return clock_; }
  [[nodiscard]] const http::Server& server() const { return *server_; }

 private:
  Appliance(ConfigSource source, const Clock& clock) : source_(std::move(source)), clock_(clock) {}

  Result<std::vector<std::string>> apply_config();
  void join_cluster(std::unique_ptr<SqliteStore> local);
  Status load_site(std::shared_ptr<JournalStore> store, TrustSetup setup,
                   const OwnDocuments& newer);
  Status lead(std::shared_ptr<JournalStore> store, TrustSetup setup, const OwnDocuments& newer);
  void unload_site();

  const ConfigSource source_;
  const Clock& clock_;
  FileDescriptor folder_lock_;
  std::unique_ptr<http::Server> server_;

  HazardBoard hazards_;
  std::unique_ptr<ClusterNode> cluster_;
  std::unique_ptr<Lookout> lookout_;

  // Keeps a reload from slipping between the loading of a site and its coming into use.
  std::mutex reload_mutex_;

  std::mutex mutex_;
  std::shared_ptr<const Config> config_;
  std::shared_ptr<Site> site_;
};

}  // namespace leasehold::site
