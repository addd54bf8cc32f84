#include "common/service/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <map>
#include <mutex>

#include "common/base/clock.hpp"
#include "common/base/text.hpp"

namespace leasehold::log {
namespace {

constexpr int64_t messages_per_window = 20;
constexpr Minutes window_length{1};
constexpr size_t max_message_bytes = 2048;

bool stderr_is_journal() {
  const char* stream = std::getenv("JOURNAL_STREAM");
  struct stat found {};
  return stream != nullptr && fstat(STDERR_FILENO, &found) == 0 &&
         fmt::format("{}:{}", found.st_dev, found.st_ino) == stream;
}

class Log {
 public:
  Log() : logger_("leasehold", std::make_shared<spdlog::sinks::stderr_sink_st>()) {
    logger_.set_pattern(to_journal_ ? "%v" : "%Y-%m-%dT%H:%M:%SZ %l %v",
                        spdlog::pattern_time_type::utc);
  }

  void write(Level level, std::string_view id, std::string_view message) {
    const std::lock_guard lock(mutex_);
    Window& window =
        windows_.try_emplace(std::string(id), Window{system_clock().uptime(), level}).first->second;
    if (++window.count <= messages_per_window) {
      emit(level, id, printable(message.substr(0, max_message_bytes)));
    }
  }

  void summarise() {
    const std::lock_guard lock(mutex_);
    std::erase_if(windows_, [&](const auto& entry) {
      const auto& [id, window] = entry;
      const bool over = system_clock().uptime() - window.start >= window_length;
      if (over && window.count > messages_per_window) {
        emit(window.level, id,
             fmt::format("{} more like this in the last minute",
                         window.count - messages_per_window));
      }
      return over;
    });
  }

 private:
  struct Window {
    Uptime start;
    Level level;
    int64_t count = 0;
  };

  void emit(Level level, std::string_view id, std::string_view text) {
    constexpr std::array levels{spdlog::level::info, spdlog::level::warn, spdlog::level::err};
    constexpr std::array priorities{"<6>", "<4>", "<3>"};
    const auto index = static_cast<size_t>(level);
    logger_.log(levels.at(index),
                fmt::format("{}[{}] {}", to_journal_ ? priorities.at(index) : "", id, text));
  }

  const bool to_journal_ = stderr_is_journal();
  std::mutex mutex_;
  spdlog::logger logger_;
  std::map<std::string, Window> windows_;
};

Log& the_log() {
  static Log log;
  return log;
}

}  // namespace

void write(Level level, std::string_view id, std::string_view message) {
  the_log().write(level, id, message);
}

void summarise_repeats() { the_log().summarise(); }

}  // namespace leasehold::log
