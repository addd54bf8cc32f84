#include "daemon/site/retention/retention.hpp"

#include <algorithm>

#include "common/service/log.hpp"
#include "daemon/site/store/sqlite_store.hpp"

namespace leasehold::site {

Retention::Retention(Appliance& appliance)
    : appliance_(appliance), thread_(Seconds(5), [this] { run(); }) {}

void Retention::run() {
  if (const auto site = appliance_.site(); site && (*site)->journal().is_failing()) {
    return;  // deleting needs room too
  }
  const auto config = appliance_.config();
  const RetentionLimits limits = config->retention;
  const std::string file = database_file(config->state);
  auto reader = store::Database::open_reader(file);
  // Measuring reads whole tables, so it waits until one could have used up its headroom.
  const int64_t smaller = std::min(limits.audit_bytes, limits.history_bytes);
  const int64_t bytes = bytes_in_use(reader);
  checked_bytes_ = std::min(checked_bytes_, bytes);
  if (bytes < smaller / 10 * 9 ||
      (limits == checked_limits_ && bytes - checked_bytes_ < smaller / 20)) {
    return;
  }
  if (!writer_) {
    writer_.emplace(*store::Database::open(file, site_schema()));
  }
  trim(History::audit, limits.audit_bytes);
  trim(History::samples, limits.history_bytes);
  checked_limits_ = limits;
  checked_bytes_ = bytes_in_use(reader);
}

void Retention::trim(History history, int64_t limit) {
  constexpr int64_t rows_at_once = 1000;
  int64_t deleted = 0;
  // From 90% of the limit down to 80%, which leaves room for what comes before the next look.
  for (HistorySize size = measure(*writer_, history); size.bytes > limit / 10 * 9 && !stopping_;
       size = measure(*writer_, history)) {
    const double kept = 0.8 * static_cast<double>(limit) / static_cast<double>(size.bytes);
    int64_t surplus = size.rows - static_cast<int64_t>(kept * static_cast<double>(size.rows));
    const int64_t spare_traffic = size.traffic - (size.rows - size.traffic) / 3;
    const bool only_traffic = spare_traffic > 0;
    for (surplus = only_traffic ? std::min(surplus, spare_traffic) : surplus;
         surplus > 0 && !stopping_; surplus -= rows_at_once) {
      deleted += delete_oldest(*writer_, history, std::min(surplus, rows_at_once), only_traffic);
      std::this_thread::sleep_for(Milliseconds(20));  // the journal's turn
    }
  }
  if (deleted > 0) {
    log::info("retention.pruned", "deleted the oldest {} rows of the {}, to stay under {} MB",
              deleted, history == History::audit ? "audit trail" : "history of use",
              limit / bytes_in_megabyte);
  }
}

}  // namespace leasehold::site
